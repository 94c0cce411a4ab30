# A test program is built from the source of its name and linked with LDADD, unless it says otherwise.
LDADD = libcheck.la libinternal.la
check_LTLIBRARIES += libcheck.la
libcheck_la_SOURCES = tests/check.c tests/check.h

TESTS += $(check_PROGRAMS)
TEST_EXTENSIONS = .sh
SH_LOG_COMPILER = bash
# StarPU loads every OpenCL driver as it starts, which slows the tests that have no use for one.
AM_TESTS_ENVIRONMENT = export HICOND_SHARED="$${HICOND_SHARED:-$(abs_top_srcdir)/../shared}" \
	HICOND_SOURCE="$(abs_top_srcdir)" HICOND_BUILD="$(abs_top_builddir)"; \
	case $@ in *tests/device/*|*tests/guest/*) ;; *) export OCL_ICD_VENDORS=/nonexistent;; esac;

include tests/engine/Makefile.inc
include tests/matrix/Makefile.inc
include tests/tree/Makefile.inc
include tests/solver/Makefile.inc
include tests/device/Makefile.inc
include tests/faults/Makefile.inc
include tests/guest/Makefile.inc
include tests/krylov/Makefile.inc
include tests/tools/Makefile.inc
include tests/store/Makefile.inc
include tests/fuzz/Makefile.inc
include tests/fem/Makefile.inc
include tests/magnet/Makefile.inc
include tests/examples/Makefile.inc
include tests/inverse/Makefile.inc
include tests/compressed/Makefile.inc
