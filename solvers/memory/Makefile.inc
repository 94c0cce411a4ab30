plain_sources += solvers/memory/fit.c solvers/memory/fit.h solvers/memory/footprints.c \
	solvers/memory/footprints.h solvers/memory/prediction.c solvers/memory/prediction.h \
	solvers/memory/throttle.c solvers/memory/throttle.h
