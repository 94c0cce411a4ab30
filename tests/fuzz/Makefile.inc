# The fuzz targets. tests/fuzz/run links them with libFuzzer, and the test replays their inputs.
check_LTLIBRARIES += libtargets.la
libtargets_la_SOURCES = tests/fuzz/entry.c tests/fuzz/factor.c tests/fuzz/readers.c \
	tests/fuzz/targets.h
libtargets_la_LIBADD = libsections.la libscratch.la libfiles.la libfem.la libinternal.la
check_PROGRAMS += tests/fuzz/replay
tests_fuzz_replay_LDADD = libcheck.la libtargets.la
EXTRA_DIST += tests/fuzz/run tests/fuzz/inputs
