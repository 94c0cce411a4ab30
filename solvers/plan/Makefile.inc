plain_sources += solvers/plan/blocks.c solvers/plan/blocks.h solvers/plan/boundaries.c \
	solvers/plan/builder.c solvers/plan/builder.h solvers/plan/clusters.c \
	solvers/plan/congruence.c solvers/plan/element_classes.c solvers/plan/element_classes.h \
	solvers/plan/elements.c solvers/plan/entries.c solvers/plan/forms.c solvers/plan/forms.h \
	solvers/plan/partition.c solvers/plan/partition.h solvers/plan/plan.c solvers/plan/plan.h \
	solvers/plan/row_set.h solvers/plan/word_set.c solvers/plan/word_set.h
