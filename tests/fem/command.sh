#!/usr/bin/env bash
# hicond poisson, heat and info on meshes.
# shellcheck source=tests/tools/shell.sh
. "$HICOND_SOURCE/tests/tools/shell.sh"

# near KEY VALUE RELATIVE
near() {
    local low high
    read -r low high < <(awk -v x="$2" -v r="$3" 'BEGIN { printf "%.17g %.17g\n", x * (1 - r), x * (1 + r) }')
    within "$1" "$low" "$high"
}

# plate [ELEMENT]: the rectangle 2 x 1 as a steel square and two copper triangles.
plate() {
    cat <<END
\$MeshFormat
2.2 0 8
\$EndMeshFormat
\$PhysicalNames
4
1 1 "cold end"
1 2 "T=hot"
2 1 "steel"
2 2 "copper"
\$EndPhysicalNames
\$Nodes
6
1 0 0 0
2 1 0 0
3 2 0 0
4 0 1 0
5 1 1 0
6 2 1 0
\$EndNodes
\$Elements
5
1 1 2 1 1 1 4
2 1 2 2 2 3 6
3 3 2 1 1 1 2 5 4
4 2 2 2 2 2 3 6
${1:-5 2 2 2 2 2 6 5}
\$EndElements
END
}

poisson_has_its_defaults() {
    exits 0 poisson criss-cross:1 --json
    [[ $(json n) == 1 && $(json fixed) == 4 ]]
    near energy 0.027777777777777778 1e-14
    near maximum 0.083333333333333333 1e-14
    within backward_error 0 1e-15
    within factor_bytes 1 1e9
    exits 0 poisson square:4 --degree 10 --threads 1 --json
    near energy 0.035144253738788 1e-8
    exits 0 poisson cube:3 --degree 5 --json
    near energy 0.0201685 1e-4
    exits 0 poisson square
    grep -E '^elements +256 quadrilaterals, 289 vertices' stdout
    grep -E '^by default +source 1, u = 0 on the whole boundary' stdout
    grep -E '^energy +0\.03' stdout
    [[ ! -s stderr ]]
}

refining_equals_a_finer_grid() {
    local mesh
    for mesh in square square-triangles cube cube-tetrahedra; do
        exits 0 poisson "$mesh:4" --degree 2 --json
        local energy
        energy=$(json energy)
        exits 0 poisson "$mesh:1" --refine 2 --refine off --degree 2 --json
        near energy "$energy" 1e-12
    done
}

terms_go_by_group() {
    plate >plate.msh
    exits 0 poisson plate.msh --refine 2 --diffusion copper=6 --diffusion 2 --source 0 \
        --dirichlet 'cold end = 0' --dirichlet T=hot=4 --exact 'x <= 1 ? 3*x : 2+x' --json
    within l2_error 0 1e-13
    near energy 10 1e-13
    exits 0 poisson plate.msh --source 1=2 --dirichlet 1=0 --flux 2=3 --degree steel=2 \
        --exact 'x < 1 ? 5*x - x^2 : 1 + 3*x' --json
    within l2_error 0 1e-13
    [[ $(json n) == 7 && $(json degree) == 2 ]]
}

a_flux_alone_leaves_the_other_sides_held() {
    exits 0 poisson square:2 --degree 2 --source '2*x' --flux 'right=y*(1-y)' \
        --exact 'x*y*(1-y)' --json
    within l2_error 0 1e-14
}

convection_and_reaction() {
    exits 0 poisson cube-tetrahedra:2 --degree 2 --convection 'max(y,-1),2,3' --reaction 4 \
        --dirichlet 'x*z' --source 'y*z + 3*x + 4*x*z' --exact 'x*z' --json
    within l2_error 0 1e-14
    [[ $(json factorization) == lu ]]
}

a_floating_part_is_located() {
    fails 1 singular poisson square:3 --flux 0 --out u.vtu
    grep -E 'that is at \([0-9.]+, [0-9.]+\).*--dirichlet' stderr
    [[ ! -e u.vtu ]]
    exits 0 poisson square:3 --flux 0 --reaction 2 --exact 0.5 --json
    within l2_error 0 1e-14
}

reads_pipes_and_gzip() {
    plate | gzip >plate.gz
    exits 0 poisson plate.gz --degree 3 --json
    local energy
    energy=$(json energy)
    plate | exits 0 poisson - --degree 3 --json
    [[ $(json energy) == "$energy" ]]
    exits 0 poisson plate.gz
    grep 'warning: every unknown has a Dirichlet value' stderr
}

names_what_is_wrong() {
    plate >plate.msh
    fails 2 "unknown group 'brass'.*'steel'" poisson plate.msh --diffusion brass=1
    fails 2 "unknown group 'brass'" poisson plate.msh --degree brass=2
    fails 2 "'steel' is 2D, but the flux" poisson plate.msh --flux steel=1
    fails 2 "bad formula 'sin\(x' for the source" poisson plate.msh --source 'steel=sin(x'
    fails 2 "bad formula 'q' for the exact" poisson plate.msh --exact q
    fails 2 "bad formula '0,5' for the initial" heat plate.msh --initial 0,5
    fails 2 "'1/x' is not finite at x = 0" poisson plate.msh --dirichlet 1/x
    fails 2 'takes 2 components.*got 4' poisson plate.msh --convection 1,2,3,4
    fails 2 "--degree takes.*'2.5'" poisson plate.msh --degree 2.5
    fails 2 "--refine takes.*'twice'" poisson plate.msh --refine twice
    fails 2 'cannot open absent.msh' poisson absent.msh
    fails 2 'no file disc.*criss-cross' poisson disc
    fails 2 'number of cells' poisson square:many
    fails 2 'is the input' poisson plate.msh --out plate.msh
    fails 2 'disagree' heat square --dt 0.1 --steps 3 --end 1
    fails 2 '--theta takes' heat square --theta 2
    fails 2 '--dt takes' heat square --dt 0
    fails 3 'too large' poisson cube:8 --refine 12
    fails 3 'one hexahedron of degree 120' heat cube:1 --degree 120
    fails 3 'cannot write /dev/full' poisson square --out /dev/full
    plate '77 2 0 2 6 9' | fails 2 'line 26: element 77 names node 9' poisson -
    plate '77 2 0 1 2 3' | fails 2 'element 77, a triangle, is degenerate' poisson -
    plate '77 2 0 2 3 5' | fails 2 'element 77, a triangle, is inverted' heat -
    plate '77 6 0 1 2 3 4 5 6' >prism.msh
    fails 2 'element 77 is a prism' info prism.msh
}

writes_vtu() {
    exits 0 poisson criss-cross:1 --out u.vtu
    grep 'NumberOfPoints="5" NumberOfCells="4"' u.vtu
    grep '^0.083333333333333' u.vtu
    exits 0 poisson criss-cross:1 --out -
    cmp stdout u.vtu
    grep '^energy' stderr
    exits 0 poisson criss-cross:1 --out u.vtu --binary
    grep 'Name="u" format="binary"' u.vtu
}

# The heat equation of T. Vejchodský (2013) at level 4; the values were computed independently.
heat_on_the_triangle() {
    local steps maximum norm
    while read -r steps maximum norm; do
        exits 0 heat triangle --refine 4 --theta 0.5 --dt 0.1 --steps "$steps" --json \
            --initial '(1 - x - 0.375*y)^4 * (x - 0.875*y) * 1.25*y'
        near maximum "$maximum" 1e-10
        near l2_norm "$norm" 1e-10
        [[ $(json n) == 105 && $(json setups) == 1 ]]
    done <<END
1 3.60654825675e-02 1.22893589621e-02
10 2.54784335242e-02 8.41851378391e-03
1000 2.50901682525e-02 8.43934753714e-03
END
}

heat_follows_data_that_change() {
    local u='(1+t^2)*x^2' degree
    for degree in 2 3; do
        exits 0 heat square-triangles:3 --degree "$degree" --theta 0.5 --end 1 --dt 0.3 \
            --capacity 3 --initial "$u" --dirichlet "$u" --flux 'right=2*(1+t^2)' \
            --source '6*t*x^2 - 2*(1+t^2)' --exact "$u" --json
        within l2_error 0 1e-13
        [[ $(json steps) == 4 && $(json time) == 1 && $(json setups) == 1 ]]
    done
}

# (1 + t) u' + t u = 0 has the solution (1 + t) exp(-t).
heat_has_its_order_with_changing_coefficients() {
    local theta ratio coarse
    local problem=(heat square:1 --flux 0 --source 0 --initial 1 --capacity 1+t --reaction t
        --end 1 --exact '(1+t)*exp(-t)' --json)
    while read -r theta ratio; do
        exits 0 "${problem[@]}" --theta "$theta" --steps 20
        coarse=$(json l2_error)
        exits 0 "${problem[@]}" --theta "$theta" --steps 40
        [[ $(json setups) == 40 ]]
        near l2_error "$(awk -v e="$coarse" -v r="$ratio" 'BEGIN { print e / r }')" 0.05
    done <<END
1 2
0.5 4
END
}

# The materials are alike in the second step only, and the wind rises in the last.
heat_follows_matrices_that_change_their_form() {
    plate >plate.msh
    exits 0 heat plate.msh --refine 3 --dt 1 --steps 4 --capacity copper=t/2 \
        --convection 't > 3,0' --source '1 + (t > 3)' --source 'copper=t/2 + (t > 3)' \
        --initial x --dirichlet x+t --exact x+t --json
    within l2_error 0 1e-12
    exits 0 heat square:4 --diffusion -1 --dt 1 --steps 1
    grep 'warning: .* indefinite' stderr
}

# The one unknown of square:2 has the eigenvalue 24.
heat_refuses_an_unstable_step() {
    fails 1 'step 0.084 is unstable.*--dt 0.042' heat square:2 --theta 0 --dt 0.084
    exits 0 heat square:2 --theta 0 --dt 0.083 --steps 1 --json
    near maximum 0.18675 1e-13
    exits 1 heat square:8 --theta 0 --dt 10 --steps 1000 --convection 1,0
    grep 'cannot be checked' stderr
    grep 'that was in step' stderr
}

# The step is unstable, so the check's own factor is the only one that could need the folder.
the_check_of_a_step_keeps_to_the_scratch_folder() {
    exits 0 info square:100 --threads 1 --json
    local limit=$((($(json least_bytes) + $(json peak_bytes)) / 2))
    local problem=(heat square:100 --threads 1 --theta 0 --dt 2e-5 --memory-limit "$limit")
    fails 1 unstable "${problem[@]}" --scratch .
    fails 2 'scratch.*absent' "${problem[@]}" --scratch absent
}

heat_writes_a_series() {
    mkdir results
    exits 0 heat square:2 --steps 5 --dt 0.1 --every 2 --out 'results/a&b.pvd' --json
    [[ $(json frames) == 4 && $(cd results && echo *.vtu) == 'a&b_0000.vtu a&b_0002.vtu a&b_0004.vtu a&b_0005.vtu' ]]
    grep -F '<DataSet timestep="0.4" part="0" file="a&#38;b_0004.vtu"/>' 'results/a&b.pvd'
    exits 0 heat square:2 --steps 2 --out u.vtu
    cmp u.vtu u_0002.vtu
    [[ $(grep -c DataSet u.pvd) == 3 ]]
    exits 0 heat square:2 --steps 2 --out -
    cmp stdout u.vtu
    fails 2 'not finite.*t = 0.03' heat square:2 --source 'sqrt(0.025-t)' --out cut.vtu
    [[ $(grep -c DataSet cut.pvd) == 3 && $(tail -n 1 cut.pvd) == '</VTKFile>' && ! -e cut.vtu ]]
    fails 2 'unknown group' heat square:2 --flux lid=1 --out none.pvd
    [[ ! -e none.pvd ]]
}

info_describes_a_mesh() {
    plate >plate.txt
    exits 0 info plate.txt
    grep -E '^elements +2 triangles, 1 quadrilateral, 6 vertices' stdout
    grep -E '^group +1 "cold end" \(1D\): 1 edge' stdout
    grep -E '^box +\[0, 2\] x \[0, 1\]' stdout
    plate | iconv -t UTF-16 | gzip >plate.gz
    exits 0 info - --degree 2 --json <plate.gz
    [[ $(json group_names) == $'cold end\nT=hot\nsteel\ncopper' && $(json group_members) == '1 1 1 2' ]]
    [[ $(json n) == 3 && $(json dimension) == 2 ]]
    near measure 2 1e-14
    exits 0 info cube:3 --json
    [[ $(json hexahedra) == 27 ]]
    within factor_entries 36 2080
    exits 0 info square:2 --coordinates points.txt
    grep 'warning: .*--coordinates have no effect on a mesh' stderr
    matrix a.mtx 'real general' '1 1' '1 1 2'
    exits 0 info - <a.mtx
    fails 2 'not a Gmsh mesh' poisson a.mtx
}

shuffled_tags() {
    [[ -r $HICOND_SHARED/cases/shuffled-tags.msh ]] || skip_case "the public test data is absent"
    exits 0 poisson "$HICOND_SHARED/cases/shuffled-tags.msh" --json
    [[ $(json n) == 1 ]]
    near energy 0.027777777777777778 1e-14
    near maximum 0.083333333333333333 1e-14
}

for name in poisson_has_its_defaults refining_equals_a_finer_grid terms_go_by_group \
    a_flux_alone_leaves_the_other_sides_held convection_and_reaction a_floating_part_is_located \
    reads_pipes_and_gzip names_what_is_wrong writes_vtu heat_on_the_triangle \
    heat_follows_data_that_change heat_has_its_order_with_changing_coefficients \
    heat_follows_matrices_that_change_their_form heat_refuses_an_unstable_step \
    the_check_of_a_step_keeps_to_the_scratch_folder heat_writes_a_series info_describes_a_mesh \
    shuffled_tags; do
    run_case "$name"
done
finish_tests
