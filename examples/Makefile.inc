noinst_PROGRAMS += examples/solve examples/elements examples/schur
examples_solve_LDADD = libhicond.la
examples_elements_LDADD = libhicond.la
examples_schur_LDADD = libhicond.la

noinst_PROGRAMS += examples/magnetostatics
examples_magnetostatics_LDADD = $(paper_libs)
EXTRA_DIST += examples/valve.geo

# One for each paper.
noinst_PROGRAMS += examples/heat_triangle examples/hp_condensation examples/condensation_payoff
noinst_PROGRAMS += examples/compressed_cube
paper_libs = libhicond-fem.la libhicond.la -lm
examples_heat_triangle_LDADD = $(paper_libs)
examples_hp_condensation_LDADD = $(paper_libs)
examples_condensation_payoff_LDADD = $(paper_libs)
examples_compressed_cube_LDADD = $(paper_libs)
EXTRA_DIST += examples/support.h examples/tensor_pattern.h

noinst_PROGRAMS += examples/time_stepping
examples_time_stepping_CPPFLAGS = $(library_cppflags)
examples_time_stepping_LDADD = libhicond.la $(STARPU_LIBS)
