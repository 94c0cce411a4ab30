# The readers and writers of matrix files, which the benchmark and the tests use too.
noinst_LTLIBRARIES += libfiles.la
libfiles_la_SOURCES = tools/files/matrix_file.c tools/files/matrix_file.h \
	tools/files/boeing.c tools/files/decimal.c tools/files/decimal.h tools/files/decode.c \
	tools/files/dense.c tools/files/dense.h tools/files/entries.c tools/files/entries.h \
	tools/files/fortran.c tools/files/fortran.h tools/files/load.c tools/files/market.c \
	tools/files/market_entries.c tools/files/reader.c tools/files/reader.h \
	tools/files/symmetry.c tools/files/table.c
libfiles_la_CPPFLAGS = $(AM_CPPFLAGS) $(ZLIB_CFLAGS)
libfiles_la_LIBADD = $(ZLIB_LIBS) -lm

# The hicond command.
command_sources = tools/main.c common/replacement.c common/text.h \
	tools/command/command.h tools/command/flags.c \
	tools/command/message.c tools/command/message.h \
	tools/command/output.c tools/command/output.h \
	tools/command/progress.c tools/command/progress.h \
	tools/command/report.c tools/command/report.h tools/command/report_solver.c \
	tools/matrix/commands.h tools/matrix/info.c tools/matrix/schur.c tools/matrix/solve.c \
	tools/matrix/factor.c tools/matrix/inverse.c tools/matrix/saved.c tools/matrix/saved.h \
	tools/matrix/kernel.c tools/matrix/kernel.h \
	tools/matrix/inputs.c tools/matrix/inputs.h tools/matrix/results.c tools/matrix/results.h
command_cflags =
command_libs =

include tools/help/Makefile.inc
include tools/mesh/Makefile.inc
include tools/plot/Makefile.inc

bin_PROGRAMS += tools/hicond
tools_hicond_SOURCES = $(command_sources)
tools_hicond_CPPFLAGS = $(AM_CPPFLAGS) $(command_cflags)
tools_hicond_LDADD = $(command_libs) libfiles.la libhicond.a $(SOLVER_LIBS)

# docs/options.md is committed, and a test checks that it is current.
noinst_PROGRAMS += tools/options_page
tools_options_page_LDADD = libhicond.la
.PHONY: options-page
options-page: tools/options_page$(EXEEXT)
	tools/options_page >$(top_srcdir)/docs/options.md
