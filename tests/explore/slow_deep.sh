#!/usr/bin/env bash
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

test_a_threshold_of_100000_and_a_16_bit_version_are_reached() {
    explore 1 "$plugins/deep_faults.c" --cflags '-DAUDIT_AT=100000 -DVERSION_MASK=0xffff'
    found late-audit short-version -- 'not linearizable'
    has results/refine/short-version-explore.replay '|| repeat 32768 {'
}

test_a_tag_comes_back_over_nodes_that_were_linked_anew() {
    explore 1 "$plugins/short_tag.c"
    found short-tag -- 'not linearizable'
    expect 0 refine --mode explore --budget 4 "$plugins/short_tag.c" --cflags -DSOUND
}

test_the_same_seed_gives_the_same_findings_on_one_cpu() {
    explore 1 "$plugins/progress_claims.c" --seed 7
    mv results all-cpus
    taskset -c "$(taskset -cp $$ | grep -oE '[0-9]+$')" \
        "$GRAINBENCH" refine --mode explore --budget 120 "$plugins/progress_claims.c" --seed 7 \
        >out 2>err || true
    for file in all-cpus/refine/*.replay; do
        cmp "$file" "results/refine/${file##*/}" || fail "${file##*/} differs"
    done
}

test_the_mended_twins_pass() {
    expect 0 refine --mode explore --budget 8 "$plugins/deep_faults.c" --cflags -DSOUND=1
    expect 0 refine --mode explore --budget 6 "$plugins/progress_claims.c" --cflags -DSOUND=1
}

run_cases
