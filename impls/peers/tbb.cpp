/* oneTBB's concurrent_queue and concurrent_hash_map, with the library's own allocators. */
#include <oneapi/tbb/concurrent_hash_map.h>
#include <oneapi/tbb/concurrent_queue.h>

#include <utility>

#include "peer.hpp"

namespace {

struct alignas(GB_CACHE_LINE) queue {
    tbb::concurrent_queue<gb_value> values;

    explicit queue(const gb_config &) {}

    bool push(unsigned, gb_value value) {
        values.push(value);
        return true;
    }

    gb_value pop(unsigned) {
        gb_value value;
        return values.try_pop(value) ? value : GB_NONE;
    }
};

/* An accessor locks its entry, which makes the previous value exact. */
struct alignas(GB_CACHE_LINE) map {
    using table = tbb::concurrent_hash_map<gb_value, gb_value>;
    table entries;

    explicit map(const gb_config &config) : entries(peer_most_keys(&config)) {}

    gb_value put(unsigned, gb_value key, gb_value value) {
        table::accessor entry;
        return entries.insert(entry, {key, value}) ? GB_NONE : std::exchange(entry->second, value);
    }

    gb_value get(unsigned, gb_value key) {
        table::const_accessor entry;
        return entries.find(entry, key) ? entry->second : GB_NONE;
    }

    gb_value remove(unsigned, gb_value key) {
        table::accessor entry;
        if (!entries.find(entry, key))
            return GB_NONE;
        gb_value previous = entry->second;
        entries.erase(entry);
        return previous;
    }
};

} // namespace

GB_QUEUE(PEER_QUEUE("tbb-queue", queue), .summary = "oneTBB's concurrent_queue",
         .condition = "dequeue=may-fail", .role = "peer");
GB_MAP(PEER_MAP("tbb-map", peer_hashed<map>), .summary = "oneTBB's concurrent_hash_map",
       .role = "peer");
