plain_sources += solvers/tree/amalgamate.c solvers/tree/arrange.c solvers/tree/arrays.h \
	solvers/tree/axes.c solvers/tree/axes.h solvers/tree/clusters.c solvers/tree/clusters.h \
	solvers/tree/coarse_graph.h solvers/tree/coarsen.c solvers/tree/constraints.c \
	solvers/tree/constraints.h solvers/tree/cost.h solvers/tree/dissection.c \
	solvers/tree/elimination.c solvers/tree/elimination.h solvers/tree/embedding.c \
	solvers/tree/embedding.h solvers/tree/from_graph.c solvers/tree/from_hierarchy.c \
	solvers/tree/from_interiors.c solvers/tree/fronts.h solvers/tree/geometric.c \
	solvers/tree/graph.c solvers/tree/graph.h solvers/tree/groups.c solvers/tree/halves.c \
	solvers/tree/level_sets.c solvers/tree/minimum_cut.c solvers/tree/minimum_degree.c \
	solvers/tree/minimum_fill.c solvers/tree/multilevel.c solvers/tree/ordering.c \
	solvers/tree/ordering.h solvers/tree/overview.c solvers/tree/place.c solvers/tree/region.h \
	solvers/tree/split.c solvers/tree/split.h solvers/tree/subdomains.c \
	solvers/tree/subdomains.h solvers/tree/tree.c solvers/tree/tree.h solvers/tree/with_metis.c
