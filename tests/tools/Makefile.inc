# Tests of the file readers and the hicond command.
check_LTLIBRARIES += libscratch.la
libscratch_la_SOURCES = tests/tools/scratch.c tests/tools/scratch.h
reader_test_libs = libscratch.la libfiles.la $(LDADD)

check_PROGRAMS += tests/tools/decimal tests/tools/market tests/tools/boeing tests/tools/table \
	tests/tools/public_formats
tests_tools_decimal_LDADD = $(reader_test_libs)
tests_tools_market_LDADD = $(reader_test_libs)
tests_tools_boeing_LDADD = $(reader_test_libs)
tests_tools_table_LDADD = $(reader_test_libs)
tests_tools_public_formats_LDADD = $(reader_test_libs)

tool_test_scripts = tests/tools/command.sh tests/tools/help.sh tests/tools/manual.sh \
	tests/tools/plot.sh tests/tools/public_matrices.sh
TESTS += $(tool_test_scripts)
EXTRA_DIST += $(tool_test_scripts) tests/tools/shell.sh
