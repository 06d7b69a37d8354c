/* Abseil's B-tree, which is sequential, behind one std::mutex: what many programs use in place of a
 * concurrent ordered set. */
#include <absl/container/btree_set.h>

#include <mutex>

#include "peer.hpp"

namespace {

struct alignas(GB_CACHE_LINE) set {
    std::mutex lock;
    absl::btree_set<gb_value> keys;

    explicit set(const gb_config &) {}

    bool add(unsigned, gb_value key) {
        std::lock_guard held(lock);
        return keys.insert(key).second;
    }

    bool remove(unsigned, gb_value key) {
        std::lock_guard held(lock);
        return keys.erase(key) != 0;
    }

    bool contains(unsigned, gb_value key) {
        std::lock_guard held(lock);
        return keys.contains(key);
    }

    gb_value count_range(unsigned, gb_value low, gb_value high) {
        std::lock_guard held(lock);
        gb_value count = 0;
        for (auto key = keys.lower_bound(low); key != keys.end() && *key <= high; ++key)
            count++;
        return count;
    }
};

} // namespace

GB_SET(PEER_OBJECT("absl-btree-set", set), .add = peer_method<&set::add>,
       .remove = peer_method<&set::remove>, .contains = peer_method<&set::contains>,
       .summary = "absl::btree_set behind a mutex", .role = "peer",
       .count_range = peer_method<&set::count_range>, .ordered = true);
