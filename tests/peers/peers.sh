# shellcheck shell=bash
# Sourced by the peers' tests, which `make test-peers` runs. It sets DPDK_ROOT.
# shellcheck source=tests/explore/explore.sh
source "$SOURCE_ROOT/tests/explore/explore.sh"

# shellcheck disable=SC2034 # for the tests
adapters=$SOURCE_ROOT/impls/peers
dpdk=$DPDK_ROOT/usr/include/dpdk
# shellcheck disable=SC2034
dpdk_flags="-isystem '$dpdk' -isystem '$DPDK_ROOT/usr/include/$(cc -print-multiarch)/dpdk'"
