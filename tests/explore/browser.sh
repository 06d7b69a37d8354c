#!/usr/bin/env bash
# `make test-browser`: opens counterexamples' pages in headless Chromium.
# shellcheck source=tests/explore/explore.sh
. "$SOURCE_ROOT/tests/explore/explore.sh"
# shellcheck source=tests/support/browser.sh
. "$SOURCE_ROOT/tests/support/browser.sh"

# probe_page PROBE WIDTH ARGUMENT...
probe_page() {
    local probe=$1 width=$2
    shift 2
    explore 1 "$@"
    probe_in_browser results/refine/*.html "$SOURCE_ROOT/tests/explore/browser_probe.js" "$probe" "$width"
}

test_arrows() { probe_page probeArrows 1280 aba-stack; }
test_arrows_on_a_phone() { probe_page probeArrows 360 aba-stack; }
test_a_stale_read() { probe_page probeStale 1280 missing-fence-counter; }
test_a_loop_and_awkward_text() { probe_page probeLoop 1280 "$plugins/long_stories.c" --program 'run(1)'; }

run_cases
