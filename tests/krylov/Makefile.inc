check_PROGRAMS += tests/krylov/methods_real tests/krylov/methods_complex
tests_krylov_methods_real_SOURCES = tests/krylov/methods.c
tests_krylov_methods_real_CPPFLAGS = $(AM_CPPFLAGS) -DSCALAR_COMPLEX=0 -DSCALAR_SINGLE=0
tests_krylov_methods_complex_SOURCES = tests/krylov/methods.c
tests_krylov_methods_complex_CPPFLAGS = $(AM_CPPFLAGS) -DSCALAR_COMPLEX=1 -DSCALAR_SINGLE=0

check_PROGRAMS += tests/krylov/advice tests/krylov/solves tests/krylov/failures
tests_krylov_solves_SOURCES = tests/krylov/solves.c tests/krylov/model.c tests/krylov/model.h
tests_krylov_failures_SOURCES = tests/krylov/failures.c tests/krylov/model.c tests/krylov/model.h
tests_krylov_solves_LDADD = libforms.la $(LDADD)
tests_krylov_failures_LDADD = libforms.la $(LDADD)
