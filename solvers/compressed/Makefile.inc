plain_sources += solvers/compressed/storage.c solvers/compressed/storage.h
typed_sources += solvers/compressed/build.c solvers/compressed/low_rank.c \
	solvers/compressed/low_rank.h solvers/compressed/pieces.c solvers/compressed/pieces.h \
	solvers/compressed/sampling.c solvers/compressed/sum.h solvers/compressed/sum_operator.c \
	solvers/compressed/sum_tile.c solvers/compressed/views.c solvers/compressed/views.h \
	solvers/compressed/work.h
