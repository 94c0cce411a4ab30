check_PROGRAMS += tests/compressed/forms
tests_compressed_forms_LDADD = $(problem_libraries)
