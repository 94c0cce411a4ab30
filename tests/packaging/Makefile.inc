# Tests of what a new user meets first.
packaging_tests = tests/packaging/install.sh tests/packaging/pages.sh \
	tests/packaging/release.sh tests/python/run.sh
TESTS += $(packaging_tests)
EXTRA_DIST += $(packaging_tests) tests/packaging/CMakeLists.txt tests/packaging/installed.bash \
	tests/packaging/installed.c tests/packaging/installed_fem.c \
	tests/packaging/module.f90 tests/python/conftest.py tests/python/problems.py \
	tests/python/test_factor.py tests/python/test_process.py tests/python/test_scikit_fem.py \
	tests/python/test_solve.py tests/python/sources.sh
