# shellcheck shell=bash
# hicond info --plot
# shellcheck source=tests/tools/shell.sh
. "$HICOND_SOURCE/tests/tools/shell.sh"

# cells PICTURE: the filled cells of a pattern in plot.svg, as "ROW,COLUMN" from 0.
cells() {
    sed -n "/id=\"$1\"/,/^<\/g>/p" plot.svg | grep -oE 'M[0-9]+ [0-9]+h[0-9]+' | tr -c '0-9\n' ' ' |
        awk '{ for (k = 0; k < $3; k++) print $2 "," $1 + k }' | sort | xargs
}

plot_is_xml() {
    python3 -S -c 'import xml.etree.ElementTree as tree; tree.parse("plot.svg")'
}

# An arrow fills in if its hub goes first.
plot_of_a_matrix() {
    matrix a.mtx "real symmetric" "3 3" "1 1 4" "2 2 4" "3 3 4" "2 1 1" "3 1 1"
    exits 0 info a.mtx --ordering natural --plot plot.svg --json
    plot_is_xml
    [[ $(cells Matrix) == "0,0 0,1 0,2 1,0 1,1 2,0 2,2" ]]
    [[ $(cells Factor) == "0,0 1,0 1,1 2,0 2,1 2,2" ]]
    [[ $(grep -c '<circle' plot.svg) == $(json fronts) ]]
    exits 0 info a.mtx --ordering natural --factorization lu --plot plot.svg
    [[ $(cells Factor | wc -w) == 9 ]]
    fails 2 "absent/plot.svg" info a.mtx --plot absent/plot.svg
}

plot_has_the_entries_of_the_factor() {
    awk 'BEGIN {
        print "%%MatrixMarket matrix coordinate pattern symmetric\n196 196 560"
        for (i = 1; i <= 196; i++) {
            print i, i
            if (i % 14) print i + 1, i
            if (i <= 182) print i + 14, i
        }
    }' >a.mtx
    exits 0 info a.mtx --plot plot.svg --json
    within fronts 3 196
    [[ $(cells Matrix | wc -w) == 924 && $(cells Factor | wc -w) == $(json factor_entries) ]]
    [[ $(grep -c '<circle' plot.svg) == $(json fronts) ]]
}

plot_of_a_mesh_and_of_a_saved_factor() {
    exits 0 info square:2 --plot plot.svg
    plot_is_xml
    [[ $(cells Matrix | wc -w) == 49 && $(cells Factor) ]]
    matrix a.mtx "real symmetric" "3 3" "1 1 4" "2 2 4" "3 3 4" "2 1 1" "3 1 1"
    exits 0 factor a.mtx --ordering natural --out saved
    exits 0 info saved --plot plot.svg
    plot_is_xml
    [[ $(cells Factor) == "0,0 1,0 1,1 2,0 2,1 2,2" && ! $(cells Matrix) ]]
}

plot_without_a_factor() {
    matrix a.mtx "pattern general" "2 3" "1 3" "2 1"
    exits 0 info a.mtx --plot plot.svg
    plot_is_xml
    [[ $(cells Matrix) == "0,2 1,0" && ! $(cells Factor) ]]
    matrix a.mtx "real general" "2000000000 2000000000" "2000000000 1 1"
    exits 0 info a.mtx --plot plot.svg
    [[ $(cells Matrix) == "199,0" ]]
    matrix a.mtx "real general" "0 0"
    exits 0 info a.mtx --plot plot.svg
    plot_is_xml
}

a_plot_that_cannot_be_written_is_refused_first() {
    echo "no matrix" >a.mtx
    exits 2 info a.mtx --plot missing/plot.svg
    grep -q "missing/plot.svg" stderr
    exits 2 info a.mtx --plot plot.svg
    [[ ! -e plot.svg ]]
}

for name in a_plot_that_cannot_be_written_is_refused_first \
    plot_of_a_matrix plot_has_the_entries_of_the_factor \
    plot_of_a_mesh_and_of_a_saved_factor plot_without_a_factor; do
    run_case $name
done
finish_tests
