// A priority queue in C++, whose plain state is spread over the heap. With -DFAULTY it is a stack,
// which only values that do not rise can show.
#include <algorithm>
#include <grainbench.h>
#include <mutex>
#include <set>
#include <vector>

#ifndef FAULTY
#define FAULTY 0
#endif

namespace {

struct heap {
    std::mutex lock;
    std::vector<gb_value> values;
};

using plain = std::multiset<gb_value>;

gb_value insert(void *self, unsigned, const gb_value *arguments) {
    auto &own = *static_cast<heap *>(self);
    std::lock_guard held(own.lock);
    own.values.push_back(arguments[0]);
    if (!FAULTY)
        std::push_heap(own.values.begin(), own.values.end());
    return GB_NONE;
}

gb_value take_largest(void *self, unsigned, const gb_value *) {
    auto &own = *static_cast<heap *>(self);
    std::lock_guard held(own.lock);
    if (own.values.empty())
        return GB_NONE;
    if (!FAULTY)
        std::pop_heap(own.values.begin(), own.values.end());
    gb_value largest = own.values.back();
    own.values.pop_back();
    return largest;
}

gb_value plain_insert(void *self, unsigned, const gb_value *arguments) {
    static_cast<plain *>(self)->insert(arguments[0]);
    return GB_NONE;
}

gb_value plain_take_largest(void *self, unsigned, const gb_value *) {
    auto &values = *static_cast<plain *>(self);
    return values.empty() ? GB_NONE : values.extract(--values.end()).value();
}

} // namespace

GB_OBJECT(
        .name = "heap",
        .create = [](const gb_config *) -> void * { return new (std::nothrow) heap; },
        .destroy = [](void *self) { delete static_cast<heap *>(self); },
        .methods = {{"insert(value)", insert, plain_insert},
                    {"take_largest() -> value", take_largest, plain_take_largest}},
        .create_plain = [](const gb_config *) -> void * { return new (std::nothrow) plain; },
        .destroy_plain = [](void *self) { delete static_cast<plain *>(self); });
