plain_sources += solvers/matrix/deal.c solvers/matrix/description.c \
	solvers/matrix/elements.c solvers/matrix/first_scaling.c solvers/matrix/heap.h \
	solvers/matrix/input.h solvers/matrix/integers.h solvers/matrix/lean.c \
	solvers/matrix/levels.c solvers/matrix/levels.h solvers/matrix/matching.c \
	solvers/matrix/matrix.c solvers/matrix/matrix.h solvers/matrix/pattern.c \
	solvers/matrix/scaling.c solvers/matrix/scaling.h solvers/matrix/sparse.c \
	solvers/matrix/values.h
wide_sources += solvers/matrix/assemble.c solvers/matrix/element_values.c \
	solvers/matrix/row_symmetry.c solvers/matrix/row_values.c
