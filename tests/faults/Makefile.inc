# Short memory, a failing disk and hostile schedules.
check_PROGRAMS += tests/faults/survival
tests_faults_survival_SOURCES = tests/faults/survival.c tests/faults/survival.h \
	tests/faults/allocations.c tests/faults/disk.c tests/faults/features.c tests/faults/limits.c \
	tests/faults/stress.c
tests_faults_survival_LDADD = libsaved.la $(problem_libraries)
