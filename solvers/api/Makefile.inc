plain_sources += solvers/api/arguments.c solvers/api/condensation.c \
	solvers/api/coordinates.c solvers/api/embedding.c solvers/api/facts.c solvers/api/fronts.c \
	solvers/api/held_matrix.c solvers/api/lists.c solvers/api/option_table.c \
	solvers/api/option_table.h solvers/api/options.c solvers/api/requests.c \
	solvers/api/requests.h solvers/api/sharing.c solvers/api/sharing.h solvers/api/solver.c \
	solvers/api/solver.h solvers/api/solves.c solvers/api/sparse_solves.c \
	solvers/api/statistics.c solvers/api/version.c solvers/api/with_kernel.c
pkginclude_HEADERS += include/hicond/starpu.h
