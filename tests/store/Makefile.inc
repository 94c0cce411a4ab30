# Tests of saved factors, and the program that writes their fixtures.
check_LTLIBRARIES += libsections.la libsaved.la
libsections_la_SOURCES = tests/store/sections.c tests/store/sections.h
libsaved_la_SOURCES = tests/store/answers.c tests/store/examples.c tests/store/examples.h
libsaved_la_LIBADD = libsections.la

check_PROGRAMS += tests/store/saved
tests_store_saved_SOURCES = tests/store/saved.c tests/store/saved.h tests/store/files.c \
	tests/store/fixtures.c tests/store/refusals.c
tests_store_saved_LDADD = libsaved.la $(problem_libraries)
TESTS += tests/store/command.sh
EXTRA_DIST += tests/store/command.sh tests/store/fixtures

EXTRA_PROGRAMS += tests/store/add_fixtures
CLEANFILES += tests/store/add_fixtures$(EXEEXT)
tests_store_add_fixtures_LDADD = libsaved.la $(problem_libraries)

# This is a folder, which `make dist` would otherwise try to compile from the source of its name.
tests/store/fixtures: ;
