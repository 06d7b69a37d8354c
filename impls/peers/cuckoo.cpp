/* libcuckoo's cuckoohash_map. Every call locks the two buckets that its key may be in. */
#include <libcuckoo/cuckoohash_map.hh>

#include <utility>

#include "peer.hpp"

namespace {

struct map {
    libcuckoo::cuckoohash_map<gb_value, gb_value> entries;

    explicit map(const gb_config &config) : entries(peer_most_keys(&config)) {}

    gb_value put(unsigned, gb_value key, gb_value value) {
        gb_value previous = GB_NONE;
        entries.upsert(
            key, [&](gb_value &held) { previous = std::exchange(held, value); }, value);
        return previous;
    }

    gb_value get(unsigned, gb_value key) {
        gb_value value;
        return entries.find(key, value) ? value : GB_NONE;
    }

    gb_value remove(unsigned, gb_value key) {
        gb_value previous = GB_NONE;
        entries.erase_fn(key, [&](gb_value held) {
            previous = held;
            return true;
        });
        return previous;
    }
};

} // namespace

GB_MAP(PEER_MAP("cuckoo-map", peer_hashed<map>), .summary = "libcuckoo's cuckoohash_map",
       .role = "peer");
