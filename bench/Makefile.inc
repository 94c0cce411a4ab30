# `make bench` compares hicond with the solvers that configure found. BENCH_FLAGS reaches the
# program; see `bench/compare --help`.
EXTRA_PROGRAMS += bench/compare
CLEANFILES += bench/compare$(EXEEXT) scaling.svg forms.svg gantt.svg benchmarks.tmp
bench_compare_SOURCES = bench/adapter.h bench/assembled.c bench/compare.c \
	bench/compression.c bench/delaunay.c bench/delaunay.h bench/elements.c bench/experiments.h \
	bench/gantt.c bench/gantt.h bench/hardware.c bench/hardware.h bench/inverse.c \
	bench/latency.c bench/magnetostatics.c bench/measure.c bench/measure.h bench/meshes.c \
	bench/meshes.h bench/models.c bench/plot.c bench/plot.h bench/problem.c bench/problem.h \
	bench/public.c bench/replay.c bench/replay.h bench/runtime.h bench/schedule.c \
	bench/summary.c bench/summary.h bench/table.c bench/table.h bench/trace_file.c \
	bench/unstructured.c bench/with_hicond.c bench/with_pardiso.c
if HAVE_CHOLMOD
bench_compare_SOURCES += bench/with_cholmod.c
endif
if HAVE_MUMPS
bench_compare_SOURCES += bench/with_mumps.c
endif
if HAVE_UMFPACK
bench_compare_SOURCES += bench/with_umfpack.c
endif
bench_compare_CPPFLAGS = $(AM_CPPFLAGS) $(RUNTIME_CFLAGS)
bench_compare_LDFLAGS = $(AM_LDFLAGS) -Wl,--export-dynamic
bench_compare_LDADD = libfiles.la libfem.la libhicond.a $(PEER_LIBS) $(SOLVER_LIBS) -ldl

# Programs of their own: memory limits, scratch files, and the loading of saved factors.
EXTRA_PROGRAMS += bench/limits bench/disk_nodes bench/loading
CLEANFILES += bench/limits$(EXEEXT) bench/disk_nodes$(EXEEXT) bench/loading$(EXEEXT)
bench_limits_SOURCES = bench/limits.c bench/footprint.c bench/footprint.h bench/problem.c \
	bench/models.c bench/meshes.c
bench_limits_CPPFLAGS = $(AM_CPPFLAGS) $(RUNTIME_CFLAGS)
bench_limits_LDADD = libfem.la libhicond.a $(SOLVER_LIBS)
bench_disk_nodes_CPPFLAGS = $(library_cppflags)
bench_disk_nodes_LDADD = libinternal.la
bench_loading_SOURCES = bench/loading.c bench/problem.c bench/models.c bench/meshes.c
bench_loading_CPPFLAGS = $(AM_CPPFLAGS) $(RUNTIME_CFLAGS)
bench_loading_LDADD = libfem.la libhicond.a $(SOLVER_LIBS)

run_compare = HICOND_SHARED="$${HICOND_SHARED:-$(abs_top_srcdir)/../shared}" bench/compare
bench_page = $(srcdir)/docs/benchmarks.md

.PHONY: bench bench-page
bench: bench/compare$(EXEEXT)
	@$(run_compare) $(BENCH_FLAGS)

# Rewrites the page from its marker on, and its charts.
bench-page: bench/compare$(EXEEXT)
	sed '/^<!-- make bench-page/q' $(bench_page) > benchmarks.tmp && echo >> benchmarks.tmp
	$(run_compare) --solves 50 --chart $(srcdir)/docs/speed.svg --plot $(srcdir)/docs/scaling.svg \
		$(BENCH_FLAGS) models public heat degree8 scaling=9 >> benchmarks.tmp
	mv benchmarks.tmp $(bench_page)
