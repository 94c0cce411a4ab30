plain_sources += solvers/matrix/matrix.h solvers/matrix/input.h solvers/matrix/values.h \
	solvers/matrix/matrix.c solvers/matrix/description.c solvers/matrix/pattern.c \
	solvers/matrix/elements.c solvers/matrix/sparse.c solvers/matrix/lean.c \
	solvers/matrix/integers.h solvers/matrix/deal.c \
	solvers/matrix/scaling.h solvers/matrix/levels.h solvers/matrix/heap.h \
	solvers/matrix/scaling.c solvers/matrix/levels.c solvers/matrix/first_scaling.c \
	solvers/matrix/matching.c
wide_sources += solvers/matrix/row_values.c solvers/matrix/row_symmetry.c \
	solvers/matrix/element_values.c solvers/matrix/assemble.c
