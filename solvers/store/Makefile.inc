plain_sources += solvers/store/archive.c solvers/store/archive.h solvers/store/block_trees.c \
	solvers/store/blocks.c solvers/store/choices.c solvers/store/format.h solvers/store/kernel.c \
	solvers/store/layout.c solvers/store/matrix.c solvers/store/numbers.c solvers/store/parts.h \
	solvers/store/preparation.c solvers/store/reader.c solvers/store/store.c \
	solvers/store/tree.c solvers/store/writer.c
