/* Abseil's hash table, which is sequential, behind one std::mutex: what many programs use in place
 * of a concurrent map. */
#include <absl/container/flat_hash_map.h>

#include <mutex>
#include <utility>

#include "peer.hpp"

namespace {

struct alignas(GB_CACHE_LINE) map {
    std::mutex lock;
    absl::flat_hash_map<gb_value, gb_value> entries;

    explicit map(const gb_config &config) {
        entries.reserve(peer_most_keys(&config));
    }

    gb_value put(unsigned, gb_value key, gb_value value) {
        std::lock_guard held(lock);
        return std::exchange(entries[key], value);
    }

    gb_value get(unsigned, gb_value key) {
        std::lock_guard held(lock);
        auto entry = entries.find(key);
        return entry == entries.end() ? GB_NONE : entry->second;
    }

    gb_value remove(unsigned, gb_value key) {
        std::lock_guard held(lock);
        auto entry = entries.extract(key);
        return entry ? entry.mapped() : GB_NONE;
    }
};

} // namespace

GB_MAP(PEER_MAP("absl-map", map), .summary = "absl::flat_hash_map behind a mutex", .role = "peer");
