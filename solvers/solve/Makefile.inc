plain_sources += solvers/solve/route.c solvers/solve/route.h solvers/solve/system.c \
	solvers/solve/system.h
typed_sources += solvers/solve/legs.c solvers/solve/pass.c solvers/solve/pass.h \
	solvers/solve/sparse_sweep.c solvers/solve/sweep.c solvers/solve/transfer.c \
	solvers/solve/vectors.h
wide_sources += solvers/solve/condition.c solvers/solve/iterate.c solvers/solve/iterate.h \
	solvers/solve/mixtures.c solvers/solve/null_vectors.c solvers/solve/precise.c \
	solvers/solve/precise.h solvers/solve/refine.c solvers/solve/residual.c \
	solvers/solve/residual.h
