/* boost::lockfree's stack, queue and one-producer ring. The first two reuse nodes through a free
 * list, which grows on demand and is freed with the object. They read nodes that may have been
 * reused, and a tagged compare-and-swap then rejects what was read. */
#include <boost/lockfree/queue.hpp>
#include <boost/lockfree/spsc_queue.hpp>
#include <boost/lockfree/stack.hpp>

#include "peer.hpp"

namespace {

template <class Container, auto Reserved>
struct alignas(GB_CACHE_LINE) sequence {
    Container values;

    const size_t reserved;

    explicit sequence(const gb_config &config)
        : values(config.*Reserved), reserved(config.*Reserved) {}

    size_t bound() const {
        return reserved;
    }

    bool push(unsigned, gb_value value) {
        return values.push(value);
    }

    gb_value pop(unsigned) {
        gb_value value;
        return values.pop(value) ? value : GB_NONE;
    }
};

using stack = sequence<boost::lockfree::stack<gb_value>, &gb_config::threads>;
using queue = sequence<boost::lockfree::queue<gb_value>, &gb_config::threads>;
using ring = sequence<boost::lockfree::spsc_queue<gb_value>, &gb_config::capacity>;

} // namespace

GB_STACK(PEER_STACK("boost-stack", stack), .summary = "boost::lockfree::stack",
         .progress = "lock-free", .role = "peer", .tolerate_races = "push,pop");
GB_QUEUE(PEER_QUEUE("boost-queue", queue), .summary = "boost::lockfree::queue",
         .progress = "lock-free", .role = "peer", .tolerate_races = "enqueue,dequeue");
GB_QUEUE(PEER_QUEUE("boost-spsc", ring), .summary = "boost::lockfree::spsc_queue",
         .condition = "may-fail", .progress = "wait-free", .role = "peer",
         .single_caller = "enqueue; dequeue", .bound = peer_bound<ring>);
