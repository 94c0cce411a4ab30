# One Makefile for the whole tree; each folder adds its part in a Makefile.inc.
ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -I$(top_srcdir) -I$(top_srcdir)/include -D_GNU_SOURCE
# No contraction: a fused multiply-add appears only where a kernel asks for one.
AM_CFLAGS = -std=c11 -pthread -fvisibility=hidden -fno-math-errno -ffp-contract=off \
	$(WARNING_CFLAGS)

bin_PROGRAMS =
noinst_PROGRAMS =
check_PROGRAMS =
EXTRA_PROGRAMS =
lib_LTLIBRARIES = libhicond.la
lib_LIBRARIES = libhicond.a
noinst_LTLIBRARIES =
check_LTLIBRARIES =
include_HEADERS = include/hicond.h
pkginclude_HEADERS =
TESTS =
CLEANFILES =
EXTRA_DIST = LICENSE README.md docs

pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = hicond.pc

# The library's sources: built once, once for each of the four scalar types, or for the two
# double-precision types alone.
plain_sources =
typed_sources =
wide_sources =

include runtime/Makefile.inc
include runtime/device/Makefile.inc
include solvers/Makefile.inc

noinst_LTLIBRARIES += libdouble.la libfloat.la libcomplex.la libcomplexfloat.la libinternal.la
library_cppflags = $(AM_CPPFLAGS) $(RUNTIME_CFLAGS)
libdouble_la_SOURCES = $(typed_sources) $(wide_sources)
libdouble_la_CPPFLAGS = $(library_cppflags) -DSCALAR_COMPLEX=0 -DSCALAR_SINGLE=0
libfloat_la_SOURCES = $(typed_sources)
libfloat_la_CPPFLAGS = $(library_cppflags) -DSCALAR_COMPLEX=0 -DSCALAR_SINGLE=1
libcomplex_la_SOURCES = $(typed_sources) $(wide_sources)
libcomplex_la_CPPFLAGS = $(library_cppflags) -DSCALAR_COMPLEX=1 -DSCALAR_SINGLE=0
libcomplexfloat_la_SOURCES = $(typed_sources)
libcomplexfloat_la_CPPFLAGS = $(library_cppflags) -DSCALAR_COMPLEX=1 -DSCALAR_SINGLE=1

# The whole library with its inner names still linkable, which the tests use.
libinternal_la_SOURCES = $(plain_sources)
libinternal_la_CPPFLAGS = $(library_cppflags)
libinternal_la_LIBADD = libdouble.la libfloat.la libcomplex.la libcomplexfloat.la $(device_objects) \
	$(SOLVER_LIBS)

# Worker threads outlive dlclose, so the code must too.
libhicond_la_SOURCES =
libhicond_la_LIBADD = libinternal.la
libhicond_la_LDFLAGS = -shared -no-undefined -version-info 0:0:0 -Wl,-z,nodelete

# The static library is one object, in which every name but hicond_* is local.
libhicond_a_SOURCES =
libhicond_a_LIBADD = hicond-whole.o
CLEANFILES += hicond-whole.o
hicond-whole.o: libinternal.la
	$(AM_V_GEN)$(CC) -r -nostdlib -o $@ -Wl,--whole-archive .libs/libinternal.a \
		-Wl,--no-whole-archive && $(OBJCOPY) --wildcard --keep-global-symbol='hicond_*' $@

include tests/Makefile.inc
include fem/Makefile.inc
include tools/Makefile.inc
include examples/Makefile.inc
include bench/Makefile.inc
include packaging/Makefile.inc
