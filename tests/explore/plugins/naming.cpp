// A scenario whose report must get out of the standard library, and spell C++ names as written.
#include <grainbench.h>

#include <array>
#include <atomic>
#include <cassert>
#include <memory>
#include <mutex>
#include <vector>

namespace depot {
template <typename T>
struct ledger {
    static inline std::atomic<T> entries;
};

struct gate {
    std::mutex _guard;
};

struct shed : gate {
    std::array<std::atomic<int>, 4> doors{};
    std::vector<long> crates = std::vector<long>(8);
    std::unique_ptr<std::atomic<int>[]> lamps { new std::atomic<int>[ 6 ]() };

    gb_value run(gb_value part) {
        if (part == 2) {
            assert(doors[3].load() == 0); // line: load
            return 0;
        }
        std::lock_guard<std::mutex> held(_guard); // line: lock
        crates[5] = 1;
        lamps[2].store(2);
        ledger<long>::entries++; // line: add
        doors[3] = 3;
        return 0;
    }
};
} // namespace depot

GB_SCENARIO(
        .name = "naming",
        .create = [](const gb_config *) -> void * {
            return std::make_unique<depot::shed>().release();
        },
        .destroy = [](void *self) { delete static_cast<depot::shed *>(self); },
        .run = [](void *self, unsigned,
                  gb_value part) { return static_cast<depot::shed *>(self)->run(part); });
