# hicond as a guest in a process, and in a StarPU program.
check_PROGRAMS += tests/guest/guest
tests_guest_guest_SOURCES = tests/guest/guest.c tests/guest/guest.h tests/guest/cancelling.c \
	tests/guest/concurrency.c tests/guest/cores.c tests/guest/host.c tests/guest/host.h \
	tests/guest/hosted.c tests/guest/manners.c tests/guest/requests.c tests/guest/traces.c \
	bench/replay.c bench/trace_file.c
tests_guest_guest_CPPFLAGS = $(library_cppflags)
tests_guest_guest_LDADD = $(problem_libraries)
TESTS += tests/guest/programs.sh
EXTRA_DIST += tests/guest/programs.sh
