plain_sources += solvers/krylov/advice.c solvers/krylov/cycles.h solvers/krylov/iterative.c \
	solvers/krylov/krylov.h solvers/krylov/load.c solvers/krylov/loops.h \
	solvers/krylov/patches.c solvers/krylov/patches.h solvers/krylov/preconditioners.h \
	solvers/krylov/stages.h solvers/krylov/state.h solvers/krylov/supports.c \
	solvers/krylov/supports.h solvers/krylov/vectors.h
wide_sources += solvers/krylov/conjugate_gradients.c solvers/krylov/cycles.c \
	solvers/krylov/element_residual.c solvers/krylov/gmres.c solvers/krylov/incomplete.c \
	solvers/krylov/pinned.c solvers/krylov/precondition.c solvers/krylov/schwarz.c \
	solvers/krylov/solve.c solvers/krylov/vectors.c
pkginclude_HEADERS += include/hicond/iterative.h
