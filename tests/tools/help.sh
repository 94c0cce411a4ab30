# shellcheck shell=bash
# The command's manual page, completion and suggestions.
# shellcheck source=tests/tools/shell.sh
. "$HICOND_SOURCE/tests/tools/shell.sh"

the_manual_page_has_every_flag() {
    command -v groff >/dev/null || skip_case "groff is absent"
    groff -man -Tascii -P-cbou -ww "$HICOND_BUILD/tools/hicond.1" >page 2>warnings
    diff /dev/null warnings
    for name in $("$hicond" --complete ""); do
        grep -q "hicond $name " page
        "$hicond" "$name" --help
    done | grep -oE '^  --[a-z-]+' | sort -u >flags
    grep -q -- --threads flags
    while read -r flag; do
        grep -qE -- "^ +$flag( |\$)" page || { echo "the page lacks $flag" && false; }
    done <flags
}

# completes LINE EXPECTED: what bash offers at the end of the line.
# shellcheck disable=SC2034
completes() {
    COMP_LINE="$hicond $1" COMP_POINT=$((${#hicond} + 1 + ${#1})) COMP_WORDBREAKS=' ='
    wants_files=
    _hicond
    [[ ${COMPREPLY[*]}$wants_files == "$2" ]] || { echo "'$1' gave ${COMPREPLY[*]}" && false; }
}

completion() {
    # shellcheck source=tools/help/hicond.bash
    . "$HICOND_SOURCE/tools/help/hicond.bash"
    compopt() { wants_files=files; }
    completes "so" solve
    completes "help sch" schur
    completes "--ver" --version
    completes "solve " files
    completes "solve a.mtx --thr" --threads
    completes "solve a.mtx --factorization l" "ldlt lu"
    completes "solve a.mtx --factorization=l" "ldlt lu"
    completes "solve --threads " ""
    completes "solve --json " files
    completes "solve a.mtx --out " files
    completes "solve a.mtx --out=x" files
    completes "schur a.mtx --kee" --keep
    completes "schur a.mtx --keep " files
    completes "slove --thr" ""
}

suggestions() {
    fails 2 "did you mean solve\?" slove a.mtx
    fails 2 "did you mean solve\?" help slove
    fails 2 "did you mean --version\?" --verison
    fails 2 "did you mean --threads\?" solve a.mtx --thraeds 2
    fails 2 "did you mean --threads\?" solve a.mtx -threads 2
    fails 2 "did you mean --memory-limit\?" solve a.mtx --Memory_Limit=1G
    fails 2 "did you mean --tolerance\?" solve a.mtx --tol 1e-6
    fails 2 "did you mean --out\?" solve a.mtx --output x
    fails 2 "did you mean --degree\?" poisson square --degre 2
    fails 2 "did you mean cholesky\?" solve a.mtx --factorization choleski
    fails 2 "option --xyzzy; see" solve a.mtx --xyzzy
    fails 2 "option -x; see" solve a.mtx -x
    fails 2 "; see" solve a.mtx "--$(printf 'a%.0s' {1..200})"
}

for name in the_manual_page_has_every_flag completion suggestions; do
    run_case $name
done
finish_tests
