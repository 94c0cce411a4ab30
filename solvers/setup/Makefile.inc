plain_sources += solvers/setup/matches.c solvers/setup/method.c solvers/setup/pivots.c \
	solvers/setup/pivots.h solvers/setup/planning.c solvers/setup/prepare.c \
	solvers/setup/repair.c solvers/setup/schur.c solvers/setup/schur.h solvers/setup/setup.c \
	solvers/setup/setup.h solvers/setup/singular.c solvers/setup/stages.h \
	solvers/setup/tolerance.c
