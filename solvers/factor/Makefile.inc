plain_sources += solvers/factor/factor.c solvers/factor/factor.h solvers/factor/finish.c \
	solvers/factor/pool.c solvers/factor/schedule.c solvers/factor/schedule.h \
	solvers/factor/submit.c
typed_sources += solvers/factor/complete_pivoting.c solvers/factor/merge.c \
	solvers/factor/steps.c solvers/factor/tiles.h
