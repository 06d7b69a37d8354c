#!/usr/bin/env bash
# Every peer is built, agrees with its reference on seeded runs, and can be measured.
# shellcheck source=tests/peers/peers.sh
source "$SOURCE_ROOT/tests/peers/peers.sh"

# peers_where JQ_CONDITION: their names, one to a line.
peers_where() { "$GRAINBENCH" list --json | jq -r ".[] | select(.role == \"peer\" and ($1)) | .name"; }

test_the_page_lists_the_peers_that_are_built() {
    peers_where true | sort >built
    sed -n '/^| peer | container/,/^$/p' "$SOURCE_ROOT/docs/reference/peers.md" | cut -d '|' -f 2 |
        grep -oE '[a-z]+(-[a-z]+)+' | sort >listed
    [ -s built ] || fail "no peer is built"
    diff built listed >out || fail "docs/reference/peers.md lists other peers"
}

test_calls_made_one_at_a_time_agree_with_the_reference() {
    local names
    mapfile -t names < <(peers_where '.name != "xenium-deque"')
    expect 0 refine "${names[@]}" --mode sequential --budget 10
}

# A sweep checks that what went in came out, which no interleaving of a sound queue can change.
test_queues_and_stacks_keep_count_in_a_sweep() {
    local name
    expect 0 sweep ms-queue treiber-stack --peers --workload producer-consumer -t 2 -d 5 --rounds 1 \
        --locks mutex --no-model -o swept
    for name in $(peers_where '.type == "queue" or .type == "stack"'); do
        has swept/runs.csv "$name,peer"
    done
    grep moodycamel-queue out | grep -q "not ranked" || fail "moodycamel-queue is ranked"
}

test_maps_keep_count_on_scattered_keys() {
    local names name
    mapfile -t names < <(peers_where '.type == "map" and .name != "cds-skiplist"')
    expect 0 sweep "${names[@]}" --keys scattered -t 1 -d 5 --rounds 1 --locks mutex --no-model -o swept
    for name in "${names[@]}"; do has swept/runs.csv "$name,peer"; done
}

test_keys_that_are_not_dense_are_spread_over_the_buckets() {
    compile_strictly c -I"$SOURCE_ROOT" "$SOURCE_ROOT/tests/peers/spread.c" -o spread
    [ "$(./spread 1)" -eq 1 ] || fail "dense keys share a bucket"
    for stride in 2 4096 $((1 << 32)); do
        [ "$(./spread "$stride")" -le 10 ] || fail "multiples of $stride crowd into one bucket"
    done
}

run_cases
