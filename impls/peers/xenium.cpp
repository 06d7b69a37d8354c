/* xenium's fetch-and-add queue (Ramalhete), hash map (Vyukov) and work-stealing deque (Chase and
 * Lev). The first two free memory by epoch. Queue and deque hold pointers, so a value poses as one.
 */
#include <array> /* xenium uses it too early */
#include <bit>

#include <xenium/chase_work_stealing_deque.hpp>
#include <xenium/ramalhete_queue.hpp>
#include <xenium/reclamation/generic_epoch_based.hpp>
#include <xenium/vyukov_hash_map.hpp>

#include "peer.hpp"

namespace {

using epochs = xenium::reclamation::epoch_based<>;
using by_epoch = xenium::policy::reclaimer<epochs>;

struct queue {
    xenium::ramalhete_queue<char *, by_epoch> values;

    explicit queue(const gb_config &) {}

    bool push(unsigned, gb_value value) {
        values.push(std::bit_cast<char *>(value));
        return true;
    }

    gb_value pop(unsigned) {
        char *value;
        return values.try_pop(value) ? std::bit_cast<gb_value>(value) : GB_NONE;
    }
};

struct alignas(GB_CACHE_LINE) deque {
    xenium::chase_work_stealing_deque<char> values;

    explicit deque(const gb_config &) {}

    bool push(unsigned, gb_value value) {
        return values.try_push(std::bit_cast<char *>(value));
    }

    gb_value pop(unsigned) {
        char *value;
        return values.try_pop(value) ? std::bit_cast<gb_value>(value) : GB_NONE;
    }

    gb_value steal(unsigned) {
        char *value;
        return values.try_steal(value) ? std::bit_cast<gb_value>(value) : GB_NONE;
    }
};

/* The library cannot replace a key's value, so it maps the key to a cell. */
struct map {
    struct cell : epochs::enable_concurrent_ptr<cell> {
        gb_value value;

        explicit cell(gb_value first) : value(first) {}
    };

    using table = xenium::vyukov_hash_map<gb_value, xenium::managed_ptr<cell, epochs>, by_epoch>;
    table entries;

    explicit map(const gb_config &config) : entries(peer_most_keys(&config)) {}

    ~map() {
        for (auto entry : entries)
            delete entry.second;
    }

    gb_value put(unsigned, gb_value key, gb_value value) {
        for (;;) {
            auto found = entries.get_or_emplace_lazy(key, [=] { return new cell(value); });
            if (found.second)
                return GB_NONE;
            if (gb_value previous = peer_replace(found.first->value, value); previous != GB_NONE)
                return previous;
        }
    }

    gb_value get(unsigned, gb_value key) {
        table::accessor found;
        return entries.try_get_value(key, found) ? std::atomic_ref(found->value).load() : GB_NONE;
    }

    gb_value remove(unsigned, gb_value key) {
        table::accessor found;
        if (!entries.extract(key, found))
            return GB_NONE;
        gb_value previous = std::atomic_ref(found->value).exchange(GB_NONE);
        found.reclaim();
        return previous;
    }
};

} // namespace

GB_QUEUE(PEER_QUEUE("xenium-queue", queue), .summary = "xenium's ramalhete_queue",
         .progress = "lock-free", .role = "peer");
GB_MAP(PEER_MAP("xenium-map", peer_hashed<map>), .summary = "xenium's vyukov_hash_map",
       .role = "peer");
/* It copies values to the wrong places when it grows after its indices have wrapped. */
GB_DEQUE(PEER_STACK("xenium-deque", deque), .steal = peer_method<&deque::steal>,
         .summary = "xenium's chase_work_stealing_deque; loses values when it grows",
         .condition = "none", .progress = "lock-free", .role = "peer");
