# Plug-ins over other libraries. The word before any _ in a file's name says which library.
PEER_SOURCES := $(sort $(wildcard impls/peers/*.c impls/peers/*.cpp))
PEERS := $(patsubst impls/peers/%,$(SHARE)/peers/%.so,$(basename $(PEER_SOURCES)))

PEER_LIBRARIES_ck := -lck
PEER_LIBRARIES_urcu := -lurcu-memb -lurcu-cds -lurcu-common
PEER_LIBRARIES_cds := -lcds
PEER_LIBRARIES_tbb := -ltbb
PEER_LIBRARIES_absl := -labsl_raw_hash_set -labsl_hash -labsl_low_level_hash -labsl_city
peer_library = $(firstword $(subst _, ,$*))

# Installing libdpdk-dev brings some 200 packages, and the ring needs only its headers.
DPDK_ROOT := $(if $(wildcard /usr/include/dpdk/rte_ring.h),,$(abspath $(BUILD))/dpdk)
DPDK_RING := $(DPDK_ROOT)/usr/include/dpdk/rte_ring.h
PEER_INCLUDES_dpdk = -isystem $(DPDK_ROOT)/usr/include/dpdk \
	-isystem $(DPDK_ROOT)/usr/include/$(shell $(CC) -print-multiarch)/dpdk

$(DPDK_RING):
	@scripts/unpack.sh --headers $(DPDK_ROOT) libdpdk-dev

$(SHARE)/peers/dpdk.so tidy/impls/peers/dpdk.c: $(DPDK_RING)
tidy/impls/peers/dpdk.c: TIDY_FLAGS += $(PEER_INCLUDES_dpdk)

# liburcu aligns its reader state too widely for initial-exec; TLS descriptors are the next best.
PEER_TLS_urcu = -ftls-model=global-dynamic \
	$(shell $(CC) -mtls-dialect=gnu2 -E -x c /dev/null >/dev/null 2>&1 && echo -mtls-dialect=gnu2)

# Being a shared object must cost a peer nothing: direct calls, and direct thread-local variables.
PEER_FLAGS = -Ibench/include -D_GNU_SOURCE $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -DNDEBUG -pthread \
	$(PEER_INCLUDES_$(peer_library)) -shared -fPIC -fno-plt -fno-semantic-interposition \
	$(or $(PEER_TLS_$(peer_library)),-ftls-model=initial-exec) \
	$(if $(filter x86_64%,$(MAKE_HOST)),-mcx16) $(LDFLAGS) \
	-o $@ $< $(PEER_LIBRARIES_$(peer_library))
PEER_HEADERS := $(wildcard impls/peers/*.h impls/peers/*.hpp) bench/include/grainbench.h

$(SHARE)/peers/%.so: impls/peers/%.c $(PEER_HEADERS) $(SETTINGS)
	@mkdir -p $(@D)
	$(CC) -std=gnu11 $(PEER_FLAGS)

$(SHARE)/peers/%.so: impls/peers/%.cpp $(PEER_HEADERS) $(SETTINGS)
	@mkdir -p $(@D)
	$(CXX) -std=gnu++20 -fvisibility-inlines-hidden $(PEER_FLAGS)

PEER_TESTS := $(filter-out %/peers.sh,$(sort $(wildcard tests/peers/*.sh)))

.PHONY: peers test-peers bench-peers
peers:
	@scripts/setup.sh build run peers
	+@$(SUBMAKE) all $(PEERS) $(PEERS:.so=.recipe)
	@echo "The peers are in $(SHARE)/peers; sweep --peers measures them."

test-peers: peers
	@scripts/setup.sh test
	@DPDK_ROOT='$(DPDK_ROOT)' tests/run.sh $(BUILD) $(PEER_TESTS)

bench-peers: peers
	@scripts/setup.sh test
	@benchmarks/peers.sh $(BUILD)/grainbench
