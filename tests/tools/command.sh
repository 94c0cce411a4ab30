# shellcheck shell=bash
# The hicond command: its flags, reports, result files and exit codes.
# shellcheck source=tests/tools/shell.sh
. "$HICOND_SOURCE/tests/tools/shell.sh"

# [2 -1 0; -1 2 -1; 0 -1 2], whose determinant is 4 and whose condition number is 8.
springs() {
    matrix a.mtx "real symmetric" "3 3" "1 1 2" "2 1 -1" "2 2 2" "3 2 -1" "3 3 2"
}

floating_springs() {
    matrix a.mtx "real symmetric" "2 2" "1 1 1" "2 1 -1" "2 2 1"
}

help_and_version() {
    exits 0 --version
    grep -qE '^hicond [0-9]+\.[0-9]+' stdout
    exits 0 --help
    grep -q -- --memory-limit stdout
    for command in solve schur info; do
        exits 0 "$command" --help
        grep -q "^Usage: hicond $command" stdout
        grep -q -- --threads stdout
    done
}

bad_usage() {
    springs
    fails 2 Usage
    fails 2 "unknown command 'slove'" slove a.mtx
    fails 2 "needs a MATRIX" solve
    fails 2 "takes one MATRIX" solve a.mtx a.mtx
    fails 2 "unknown option --colour" solve a.mtx --colour red
    fails 2 "--out needs a value" solve a.mtx --out --json
    fails 2 "threads.*many|many.*threads" solve a.mtx --threads many
    fails 2 "--nrhs takes a whole number" solve a.mtx --nrhs 0
    fails 2 "not both" solve a.mtx --nrhs 2 --rhs a.mtx
    fails 2 "absent.mtx: .*No such file" solve absent.mtx
    fails 2 "directory" solve .
    fails 2 "only one file" solve - --rhs - <a.mtx
}

readable_report() {
    springs
    exits 0 solve a.mtx
    for text in "3 x 3" cholesky memory "backward error" "A times a vector of ones"; do
        grep -q "$text" stdout
    done
    [[ ! -s stderr ]]
}

json_report() {
    springs
    local name=$'a "b"\\\t\xe9.mtx'
    mv a.mtx "$name"
    exits 0 solve "$name" --json --threads=1 --factorization lu --condition --determinant
    [[ $(json file) == $'a "b"\\\t\xc3\xa9.mtx' ]]
    [[ "$(json n) $(json threads) $(json factorization)" == "3 1 lu" ]]
    [[ $(json determinant_sign) == "1 0" ]]
    within backward_error 0 1e-15
    within log_determinant 1.386294361119 1.386294361121
    within condition 4 8.000001
    for key in {analyse,factor,solve,read}_seconds factor_{entries,bytes,flops} peak_bytes; do
        within "$key" 0 1e12
    done
}

right_hand_sides() {
    springs
    exits 0 solve a.mtx --nrhs 2 --out x
    holds x 3 2 1 1 1 1 1 1
    printf 'left,right\n4,0\n0,0\n0,8\n' >b.csv
    exits 0 solve a.mtx --rhs b.csv --out x
    holds x 3 2 3 2 1 2 4 6
    echo 4 0 0 >row
    exits 0 solve a.mtx --rhs row --out x
    holds x 3 1 3 2 1
    matrix b.mtx "complex general" "3 2" "1 1 4 0" "3 1 0 8" "2 2 0 2"
    exits 0 solve a.mtx --rhs b.mtx --out x
    holds x 3 2 3 2 2 4 1 6 0 1 0 2 0 1
    printf '1\n2\n' >short
    fails 2 "short: the file has 2 rows, but 3 are needed" solve a.mtx --rhs short
}

own_right_hand_side() {
    printf '%s\n' Title "4 1 1 1 1" "RUA 1 1 1 0" "(2I2)(2I2)(F4.1)(F4.1)" "F 1" " 1 2" " 1" " 2.0" \
        " 5.0" >a
    exits 0 solve a --out x
    grep -q "file's own" stdout
    holds x 1 1 2.5
}

transposed_and_conjugate() {
    matrix a.mtx "complex general" "2 2" "1 1 1 0" "1 2 0 1" "2 1 2 0" "2 2 0 1"
    printf '1\n0\n' >b
    exits 0 solve a.mtx --rhs b --out x
    holds x 2 1 -1 0 0 -2
    printf '0\n1\n' >b
    exits 0 solve a.mtx --rhs b --out x --transpose
    holds x 2 1 0 -2 0 1
    exits 0 solve a.mtx --rhs b --out x --conjugate
    holds x 2 1 0 2 0 -1
    exits 0 solve a.mtx --out x --conjugate
    holds x 2 1 1 0 1 0
}

empty_matrix() {
    matrix a.mtx "real general" "0 0"
    exits 0 solve a.mtx --out x
    holds x 0 1
}

pipes() {
    springs
    gzip <a.mtx | exits 0 solve - --out -
    holds stdout 3 1 1 1 1
    grep -q "backward error" stderr
    exits 0 solve a.mtx --out /dev/stdout
    holds stdout 3 1 1 1 1
    mkfifo pipe
    timeout 60 cat pipe >x &
    exits 0 solve a.mtx --out pipe
    wait
    holds x 3 1 1 1 1
    [[ -p pipe ]]
}

result_files_are_whole() {
    floating_springs
    echo old >x
    chmod 640 x
    ln -s x link
    fails 1 singular solve a.mtx --out link
    [[ $(cat x) == old ]]
    springs
    (
        ulimit -f 4
        fails 3 "cannot write link" solve a.mtx --nrhs 2000 --out link
    )
    [[ $(cat x) == old ]]
    exits 0 solve a.mtx --out link
    holds x 3 1 1 1 1
    [[ -L link && $(stat -c %a x) == 640 ]]
    fails 2 "cannot write absent/x" solve a.mtx --out absent/x
    fails 2 "is the input" solve a.mtx --out ./a.mtx
    [[ -z $(find . -name '.hicond-*') ]]
}

two_results_need_two_files() {
    springs
    echo 1 >keep
    mkdir folder
    ln -s ../x folder/link
    fails 2 "x and ./x are the same file" solve a.mtx --out x --null-space ./x
    fails 2 "same file" schur a.mtx --keep keep --out x --condensed-rhs folder/link
    fails 2 "same file" inverse-diagonal a.mtx --out x --entries folder/../x
    [[ ! -e x ]]
    exits 0 solve a.mtx --out x --null-space folder/x
    holds x 3 1 1 1 1
    holds folder/x 3 0
    exits 0 solve a.mtx --out /dev/null --null-space /dev/null
}

a_signal_leaves_no_temporary_file() {
    mkfifo pipe
    "$hicond" solve pipe --out x &
    exec 3>pipe # by now the result is open
    kill $!
    wait $! || [[ $? == 143 ]]
    [[ $(ls -A) == pipe ]]
}

too_little_memory() {
    springs
    fails 3 memory solve a.mtx --memory-limit 1
}

matrices_that_cannot_be_solved() {
    matrix a.mtx "real general" "2 3" "1 1 1"
    fails 2 "not square" solve a.mtx
    matrix a.mtx "pattern general" "1 1" "1 1"
    fails 2 pattern solve a.mtx
    matrix a.mtx "real symmetric" "2 2" "1 1 1" "2 2 -1"
    fails 1 "definite" solve a.mtx --factorization cholesky
    matrix a.mtx "real general" "2000000000 2000000000" "1 1 1"
    fails 1 "structurally singular: row 2 " solve a.mtx
    exits 0 info a.mtx --json
    [[ "$(json n) $(json empty_row) $(json factor_entries)" == "2000000000 2 null" ]]
}

warnings() {
    matrix a.mtx "real general" "2 2" "1 1 1" "2 1 1" "2 2 1"
    exits 0 solve a.mtx
    grep -q "warning: .*triangular.*half of a symmetric" stderr
    matrix a.mtx "real symmetric" "2 2" "1 1 3" "2 1 1" "1 2 1" "2 2 3"
    echo 4 4 >b
    exits 0 solve a.mtx --rhs b --out x
    grep -q "warning: .*both triangles" stderr
    holds x 2 1 1 1
}

null_space() {
    floating_springs
    echo 1 -1 >b
    exits 0 solve a.mtx --rhs b --null-space basis --json
    [[ $(json rank) == 1 ]]
    within backward_error 0 1e-15
    sed -i 's/^-//' basis
    holds basis 2 1 0.70710678118654752 0.70710678118654752
    echo 1 1 >b
    exits 1 solve a.mtx --rhs b --singular solve --out x
    [[ ! -e x ]]
}

permutation() {
    local entries=("1 1 200") k
    for ((k = 2; k <= 200; k++)); do
        entries+=("$k 1 1" "$k $k 2")
    done
    matrix a.mtx "real symmetric" "200 200" "${entries[@]}"
    seq 200 >order
    exits 0 info a.mtx --permutation order --json
    within factor_entries 20100 40000
    seq 200 -1 1 >order
    exits 0 solve a.mtx --permutation order --json
    within factor_entries 399 10000
    within forward_error 0 1e-13
    seq 199 >order
    fails 2 "lists 199 unknowns" solve a.mtx --permutation order
}

info() {
    springs
    exits 0 info a.mtx
    grep -q "predicted memory" stdout
    exits 0 info a.mtx --json
    [[ "$(json nonzeros) $(json sum) $(json frobenius_norm) $(json asymmetry)" == "7 2 4 0" ]]
    within peak_bytes 1 1e12
    matrix a.mtx "pattern symmetric" "2 2" "2 1"
    exits 0 info a.mtx --json
    [[ "$(json field) $(json nonzeros) $(json zero_diagonal)" == "pattern 2 2" ]]
    matrix a.mtx "integer general" "2 3" "1 3 5"
    exits 0 info a.mtx --json
    [[ "$(json rows) $(json columns) $(json n) $(json sum)" == "2 3 null 5" ]]
}

schur() {
    matrix a.mtx "real general" "3 3" "1 1 2" "1 2 -1" "2 1 -2" "2 2 2" "2 3 -1" "3 2 -3" "3 3 4"
    printf '3\n1\n' >keep
    exits 0 schur a.mtx --keep keep --out s --json
    holds s 2 2 2.5 -0.5 -3 1
    [[ $(json kept) == 2 ]]
    exits 0 schur a.mtx --keep keep
    cmp s stdout
    echo 0 -1 6 >b
    exits 0 schur a.mtx --keep keep --rhs b --condensed-rhs g
    holds g 2 1 4.5 -0.5
    exits 0 solve s --rhs g --out y
    exits 0 schur a.mtx --keep keep --rhs b --expand y --solution x --json
    holds x 3 1 1 2 3
    within backward_error 0 1e-15
    echo 0 -1i 6i >b
    exits 0 schur a.mtx --keep keep --rhs b --condensed-rhs g
    holds g 2 1 0 4.5 0 -0.5
}

bad_kept_unknowns() {
    springs
    fails 2 "needs --keep" schur a.mtx --out s
    echo 1 0 >keep
    fails 2 "keep: number 2 of the list, 0, is out of range" schur a.mtx --keep keep --out s
    echo 2 3 2 >keep
    fails 2 "unknown 2 is listed twice" schur a.mtx --keep keep --out s
    [[ ! -e s ]]
}

for name in help_and_version bad_usage readable_report json_report right_hand_sides \
    own_right_hand_side transposed_and_conjugate empty_matrix pipes result_files_are_whole \
    a_signal_leaves_no_temporary_file too_little_memory matrices_that_cannot_be_solved warnings \
    two_results_need_two_files null_space permutation info schur bad_kept_unknowns; do
    run_case "$name"
done
finish_tests
