# A user's project, built against the installed library by tests/packaging/install.sh.
cmake_minimum_required(VERSION 3.13)
project(client LANGUAGES ${LANGUAGES})

find_package(hicond 999 QUIET)
if(hicond_FOUND)
  message(FATAL_ERROR "a version that does not exist was found")
endif()
find_package(hicond 0.1 REQUIRED)

if(CMAKE_Fortran_COMPILER_LOADED)
  add_executable(rod ../../examples/fortran.f90)
  target_link_libraries(rod hicond::fortran)
else()
  add_executable(installed installed.c)
  target_link_libraries(installed hicond::hicond)
  add_executable(installed_fem installed_fem.c)
  target_link_libraries(installed_fem hicond::fem m)
endif()
