# The subcommands that work on meshes.
command_sources += tools/mesh/commands.h tools/mesh/describe.c tools/mesh/heat.c \
	tools/mesh/load_cases.c tools/mesh/load_cases.h tools/mesh/magnetostatics.c \
	tools/mesh/model.c tools/mesh/model.h tools/mesh/operand.c tools/mesh/operand.h \
	tools/mesh/poisson.c tools/mesh/series.c tools/mesh/series.h tools/mesh/stability.c \
	tools/mesh/stability.h tools/mesh/summary.c tools/mesh/summary.h tools/mesh/terms.c \
	tools/mesh/terms.h
command_cflags += $(ZLIB_CFLAGS)
command_libs += libfem.la
