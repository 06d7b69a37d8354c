/* libcds's Treiber stack, Michael-Scott queue, Michael hash map and skip list, under its hazard
 * pointers. They share a file because the library has one collector for the whole process. */
#include <cds/gc/hp.h>
#include <cds/init.h>

#include <cds/container/michael_kvlist_hp.h>
#include <cds/container/michael_map.h>
#include <cds/container/msqueue.h>
#include <cds/container/skip_list_map_hp.h>
#include <cds/container/treiber_stack.h>

#include <atomic>
#include <optional>

#include "peer.hpp"

namespace {

namespace container = cds::container;
using cds::gc::HP;

void attach(void *, unsigned) {
    cds::threading::Manager::attachThread();
}

void detach(void *, unsigned) {
    cds::threading::Manager::detachThread();
}

/* Objects that are alive together are of one kind, so the first sizes the collector for them. */
std::optional<HP> collector;
unsigned collector_users;

template <class Container>
class collected {
  public:
    template <class... Arguments>
    explicit collected(const gb_config &config, Arguments... arguments) {
        if (collector_users++ == 0) {
            cds::Initialize();
            size_t hazards = Container::c_nHazardPtrCount, threads = config.threads + 1;
            collector.emplace(hazards, threads, PEER_RETIRE_BATCH + hazards * threads);
        }
        held.emplace(arguments...);
    }

    /* NOLINTNEXTLINE(bugprone-exception-escape): destroy has no way to report a failure. */
    ~collected() {
        attach(nullptr, 0);
        held.reset();
        detach(nullptr, 0);
        if (--collector_users == 0) {
            collector.reset();
            cds::Terminate();
        }
    }

    Container *operator->() {
        return &*held;
    }

  private:
    alignas(GB_CACHE_LINE) std::optional<Container> held;
};

template <class Container>
struct sequence {
    collected<Container> values;

    explicit sequence(const gb_config &config) : values(config) {}

    bool push(unsigned, gb_value value) {
        return values->push(value);
    }

    gb_value pop(unsigned) {
        gb_value value;
        return values->pop(value) ? value : GB_NONE;
    }
};

/* The library leaves a mapped value's synchronisation to its user: see peer_replace. */
template <class Container>
struct keyed {
    collected<Container> entries;

    explicit keyed(const gb_config &config) requires std::is_default_constructible_v<Container>
        : entries(config) {}
    explicit keyed(const gb_config &config) : entries(config, peer_most_keys(&config), 1U) {}

    gb_value put(unsigned, gb_value key, gb_value value) {
        gb_value previous = GB_NONE;
        auto swap = [&](auto &entry) { previous = peer_replace(entry.second, value); };
        do
            entries->find(key, swap);
        while (previous == GB_NONE && !entries->emplace(key, value));
        return previous;
    }

    gb_value get(unsigned, gb_value key) {
        gb_value value = GB_NONE;
        entries->find(key, [&](auto &entry) { value = std::atomic_ref(entry.second).load(); });
        return value;
    }

    gb_value remove(unsigned, gb_value key) {
        gb_value previous = GB_NONE;
        entries->erase(
            key, [&](auto &entry) { previous = std::atomic_ref(entry.second).exchange(GB_NONE); });
        return previous;
    }
};

struct queue_traits : container::msqueue::traits {
    using back_off = cds::backoff::Default; /* the stack's default; the queue's is none */
};

struct bucket_traits : container::michael_list::traits {
    using less = std::less<gb_value>;
};

struct map_traits : container::michael_map::traits {
    using hash = std::hash<gb_value>;
    using item_counter = cds::atomicity::empty_item_counter;
};

struct skip_list_traits : container::skip_list::traits {
    using less = std::less<gb_value>;
    using random_level_generator = container::skip_list::turbo24;
};

using bucket = container::MichaelKVList<HP, gb_value, gb_value, bucket_traits>;

using stack = sequence<container::TreiberStack<HP, gb_value>>;
using queue = sequence<container::MSQueue<HP, gb_value, queue_traits>>;
using map = peer_hashed<keyed<container::MichaelHashMap<HP, bucket, map_traits>>>;
using skip_list = keyed<container::SkipListMap<HP, gb_value, gb_value, skip_list_traits>>;

} // namespace

#define ATTACHED                                                                                   \
    .progress = "lock-free", .thread_start = attach, .thread_stop = detach, .role = "peer"

GB_STACK(PEER_STACK("cds-stack", stack), .summary = "libcds's TreiberStack, with its backoff",
         ATTACHED);
GB_QUEUE(PEER_QUEUE("cds-queue", queue), .summary = "libcds's MSQueue, with its backoff", ATTACHED);
GB_MAP(PEER_MAP("cds-map", map), .summary = "libcds's MichaelHashMap", ATTACHED);
/* Its find ignores a node's deletion mark, so it can find a key that erase just called absent. */
GB_MAP(PEER_MAP("cds-skiplist", skip_list),
       .summary = "libcds's SkipListMap; may find a key being removed", .condition = "none",
       ATTACHED, .ordered = true);
