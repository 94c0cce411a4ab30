plain_sources += solvers/plan/boundaries.c solvers/plan/builder.h solvers/plan/congruence.c \
	solvers/plan/element_classes.c solvers/plan/element_classes.h solvers/plan/entries.c \
	solvers/plan/elements.c solvers/plan/partition.c solvers/plan/partition.h solvers/plan/plan.c \
	solvers/plan/plan.h solvers/plan/row_set.h solvers/plan/word_set.c \
	solvers/plan/word_set.h solvers/plan/builder.c

plain_sources += solvers/factor/factor.c solvers/factor/factor.h solvers/factor/finish.c \
	solvers/factor/pool.c solvers/factor/schedule.c solvers/factor/schedule.h \
	solvers/factor/submit.c
typed_sources += solvers/factor/complete_pivoting.c solvers/factor/merge.c \
	solvers/factor/steps.c solvers/factor/tiles.h

plain_sources += solvers/solve/route.c solvers/solve/route.h solvers/solve/system.c \
	solvers/solve/system.h
typed_sources += solvers/solve/legs.c solvers/solve/pass.c solvers/solve/pass.h \
	solvers/solve/sparse_sweep.c solvers/solve/sweep.c solvers/solve/transfer.c \
	solvers/solve/vectors.h
wide_sources += solvers/solve/condition.c solvers/solve/mixtures.c solvers/solve/null_vectors.c \
	solvers/solve/precise.c solvers/solve/precise.h solvers/solve/refine.c \
	solvers/solve/residual.c solvers/solve/residual.h

plain_sources += solvers/setup/matches.c solvers/setup/method.c solvers/setup/pivots.c \
	solvers/setup/pivots.h solvers/setup/planning.c solvers/setup/prepare.c \
	solvers/setup/repair.c solvers/setup/schur.c solvers/setup/schur.h solvers/setup/setup.c \
	solvers/setup/setup.h solvers/setup/singular.c solvers/setup/stages.h

plain_sources += solvers/api/arguments.c solvers/api/condensation.c solvers/api/lists.c \
	solvers/api/option_table.c solvers/api/option_table.h solvers/api/options.c \
	solvers/api/solver.c solvers/api/solver.h solvers/api/solves.c solvers/api/statistics.c \
	solvers/api/version.c solvers/api/coordinates.c \
	solvers/api/fronts.c \
	solvers/api/facts.c solvers/api/sparse_solves.c

plain_sources += solvers/api/embedding.c solvers/api/requests.c solvers/api/requests.h \
	solvers/api/sharing.c solvers/api/sharing.h
pkginclude_HEADERS += include/hicond/starpu.h

EXTRA_DIST += docs/architecture.md docs/benchmarks.md docs/library.md docs/scaling.svg
