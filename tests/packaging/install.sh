# shellcheck shell=bash
# The installed libraries, as a program outside the checkout sees them.
# shellcheck source=tests/packaging/installed.bash
. "$HICOND_SOURCE/tests/packaging/installed.bash"

package_flags() {
    pkg-config --cflags --libs "$@"
}

# compile SOURCE FLAGS COMPILER...: every public header that needs no other must compile too.
compile() {
    local flags
    read -ra flags <<<"$2"
    (cd "$includedir" && find . -name '*.h' ! -name starpu.h -printf '#include <%P>\n') >program.c
    cat "$HICOND_SOURCE/tests/packaging/$1" >>program.c
    "${@:3}" -Wall -Wextra -pedantic -Werror "${build_flags[@]}" program.c -o program "${flags[@]}"
}

with_the_shared_library() {
    compile installed.c "$(package_flags hicond)" "$@"
    ./program >stdout
    [[ $(<stdout) == "1 2" ]]
}

with_the_static_library() {
    compile installed.c "$(package_flags --static hicond | sed 's/-lhicond /-l:libhicond.a /')" "$@"
    ./program >stdout
    [[ $(<stdout) == "1 2" && $(readelf -d program) != *libhicond* ]]
}

with_finite_elements() {
    compile installed_fem.c "$(package_flags hicond-fem)" "$@"
    ./program >stdout
    [[ $(<stdout) == "0.062500000" ]]
}

exports_only_its_own_names() {
    for library in "$libdir"/libhicond*.so; do
        nm --dynamic --defined-only "$library"
    done >names
    nm --extern-only --defined-only "$libdir"/libhicond.a >>names
    [[ $(grep -c ' T hicond_solve$' names) == 2 ]]
    grep -q ' T hicond_mesh_read$' names
    awk 'NF == 3 && $3 !~ /^(hicond_|__odr_asan|(__bss_start|_edata|_end)$)/ { print; foreign = 1 } END { exit foreign }' names
}

declared_functions() {
    grep -rhoE '^HICOND_API [^(]*\(' "$@" | grep -oE 'hicond_\w+\($' | tr -d '('
}

defines_every_declared_function() {
    nm --dynamic --defined-only "$libdir"/libhicond*.so >names
    declared_functions "$includedir" >declared
    grep -q hicond_solve declared
    while read -r name; do
        grep -q " $name\$" names || { echo "$name is not defined" && false; }
    done <declared
}

the_sonames_have_versions() {
    for name in libhicond libhicond-fem; do
        readelf -d "$libdir/$name.so" | grep -F "soname: [$name.so.0]"
    done
}

needs_fortran() {
    [[ $(setting FC) != no ]] || skip_case "gfortran is absent"
}

fortran_programs() {
    needs_fortran
    read -ra flags < <(package_flags hicond-fortran)
    for source in examples/fortran.f90 tests/packaging/module.f90; do
        $(setting FC) "${build_flags[@]}" "$HICOND_SOURCE/$source" -o program "${flags[@]}"
        ./program >>stdout
    done
    grep -Fx "load 2: u(1/2) = 0.250000" stdout
    grep -Fx "all agree" stdout
}

the_fortran_test_calls_every_function() {
    declared_functions "$includedir/hicond.h" >declared
    grep -oE 'hicond_\w+\(' "$HICOND_SOURCE/tests/packaging/module.f90" | tr -d '(' >called
    grep -vFxf called declared | diff /dev/null -
}

# cmake_programs LANGUAGES
cmake_programs() {
    command -v cmake || skip_case "cmake is absent"
    [[ $1 != *Fortran ]] || needs_fortran
    cmake -S "$HICOND_SOURCE/tests/packaging" -B . -DLANGUAGES="$1" \
        -DCMAKE_EXE_LINKER_FLAGS="${build_flags[*]}"
    cmake --build .
    if [[ $1 == *Fortran ]]; then
        ./rod | grep -Fx "load 2: u(1/2) = 0.250000"
    else
        [[ $(./installed) == "1 2" && $(./installed_fem) == 0.062500000 ]]
    fi
}

uninstalls() {
    [[ -s $prefix/share/man/man1/hicond.1 && -s $prefix/share/doc/hicond/docs/tutorial.md ]]
    [[ -s $prefix/share/bash-completion/completions/hicond.bash ]]
    build uninstall DESTDIR="$work/root"
    find "$work/root" ! -type d | diff /dev/null -
}

run_case installs
for program in with_the_shared_library with_the_static_library with_finite_elements; do
    run_case "c99_program_$program" $program "${cc[@]}" -std=c99
    run_case "c++_program_$program" $program "${CXX:-c++}" -x c++ -std=c++11
done
run_case exports_only_its_own_names
run_case defines_every_declared_function
run_case the_sonames_have_versions
run_case fortran_programs
run_case the_fortran_test_calls_every_function
run_case cmake_finds_the_libraries cmake_programs C
run_case cmake_builds_the_fortran_module cmake_programs Fortran
run_case uninstalls
finish_tests
