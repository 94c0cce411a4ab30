plain_sources += common/gpu_files.h common/replacement.c common/replacement.h runtime/blas.c \
	runtime/blas.h runtime/call.c runtime/call.h runtime/clock.h runtime/denormals.h \
	runtime/dense.h runtime/environment.c runtime/environment.h runtime/error.c runtime/error.h \
	runtime/gaps.c runtime/gaps.h runtime/heap.c runtime/heap.h runtime/host.c runtime/host.h \
	runtime/kernels/choice.c runtime/kernels/choice.h runtime/kernels/kernels.h runtime/ledger.c \
	runtime/lifecycle.c runtime/lifecycle.h runtime/machine_memory.c runtime/machine_memory.h \
	runtime/memory.c runtime/memory.h runtime/pager.c runtime/pager.h runtime/pager_mapping.c \
	runtime/pager_state.h runtime/parallel.c runtime/parallel.h runtime/prefetch.h \
	runtime/quota.c runtime/quota.h runtime/recording.c runtime/recording.h runtime/scalar.h \
	runtime/scheduler.c runtime/scheduler.h runtime/scratch_file.c runtime/scratch_file.h \
	runtime/tasks.c runtime/tasks.h runtime/teams.c runtime/teams.h runtime/threads.c \
	runtime/threads.h runtime/tickets.h runtime/topology.c runtime/topology.h runtime/trace.c \
	runtime/trace.h
typed_sources += runtime/kernels/cpu/avx2.c runtime/kernels/cpu/avx512.c \
	runtime/kernels/cpu/openblas.c runtime/kernels/cpu/portable.c runtime/kernels/tables.c \
	runtime/kernels/transpose.c runtime/kernels/transpose.h
wide_sources += runtime/dense.c
EXTRA_DIST += runtime/kernels/cpu/arithmetic.inc runtime/kernels/cpu/cholesky.inc \
	runtime/kernels/cpu/divide.inc runtime/kernels/cpu/interleave.inc \
	runtime/kernels/cpu/ldlt.inc runtime/kernels/cpu/lu.inc runtime/kernels/cpu/maxima.inc \
	runtime/kernels/cpu/merge.inc runtime/kernels/cpu/pivots.inc runtime/kernels/cpu/product.inc \
	runtime/kernels/cpu/solve.inc runtime/kernels/cpu/stream.inc runtime/kernels/cpu/table.inc \
	runtime/kernels/cpu/update.inc runtime/kernels/cpu/vector.inc
