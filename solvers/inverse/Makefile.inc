plain_sources += solvers/inverse/accuracy.c solvers/inverse/inverse.c \
	solvers/inverse/places.c solvers/inverse/selection.h solvers/inverse/tasks.c \
	solvers/inverse/wanted.c solvers/inverse/widened.c
typed_sources += solvers/inverse/gather.c solvers/inverse/mirror.c \
	solvers/inverse/products.c solvers/inverse/square.h solvers/inverse/strips.c
wide_sources += solvers/inverse/sample.c
