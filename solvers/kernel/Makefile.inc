plain_sources += solvers/kernel/basis.c solvers/kernel/factor.c solvers/kernel/kernel.c \
	solvers/kernel/kernel.h
wide_sources += solvers/kernel/iteration.c solvers/kernel/iteration.h \
	solvers/kernel/regularize.c solvers/kernel/search.c solvers/kernel/solve.c
