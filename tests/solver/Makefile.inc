# Tests of the public interface.
check_LTLIBRARIES += libproblems.la
libproblems_la_SOURCES = tests/solver/generators.c tests/solver/meshes.c tests/solver/reference.c \
	tests/solver/solves.c tests/solver/support.c tests/solver/support.h
libproblems_la_CPPFLAGS = $(library_cppflags)
problem_libraries = libproblems.la libforms.la $(LDADD)

check_PROGRAMS += tests/solver/cases tests/solver/condensation tests/solver/elements \
	tests/solver/execution tests/solver/facts tests/solver/failures tests/solver/refactor \
	tests/solver/hard tests/solver/lean tests/solver/shapes tests/solver/singular
tests_solver_cases_LDADD = $(problem_libraries)
tests_solver_condensation_LDADD = $(problem_libraries)
tests_solver_elements_LDADD = $(problem_libraries)
tests_solver_execution_LDADD = $(problem_libraries)
tests_solver_facts_LDADD = $(problem_libraries)
tests_solver_failures_LDADD = $(problem_libraries)
tests_solver_hard_LDADD = $(problem_libraries)
tests_solver_lean_LDADD = $(problem_libraries)
tests_solver_refactor_LDADD = $(problem_libraries)
tests_solver_shapes_LDADD = $(problem_libraries)
tests_solver_singular_LDADD = $(problem_libraries)
