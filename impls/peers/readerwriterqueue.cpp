/* moodycamel's queues for one producer and one consumer. ReaderWriterQueue grows by blocks, which
 * it reuses and frees with the object. The circular buffer counts values and room in two
 * semaphores. */
#include <readerwriterqueue/readerwritercircularbuffer.h>
#include <readerwriterqueue/readerwriterqueue.h>

#include "peer.hpp"

namespace {

struct alignas(GB_CACHE_LINE) queue {
    moodycamel::ReaderWriterQueue<gb_value> values;

    /* Half the room, so that small clients make it grow. */
    explicit queue(const gb_config &config) : values(config.capacity / 2 + 1) {}

    bool push(unsigned, gb_value value) {
        return values.enqueue(value);
    }

    gb_value pop(unsigned) {
        gb_value value;
        return values.try_dequeue(value) ? value : GB_NONE;
    }
};

struct alignas(GB_CACHE_LINE) ring {
    moodycamel::BlockingReaderWriterCircularBuffer<gb_value> values;

    explicit ring(const gb_config &config) : values(config.capacity) {}

    size_t bound() const {
        return values.max_capacity();
    }

    bool push(unsigned, gb_value value) {
        return values.try_enqueue(value);
    }

    gb_value pop(unsigned) {
        gb_value value;
        return values.try_dequeue(value) ? value : GB_NONE;
    }
};

} // namespace

GB_QUEUE(PEER_QUEUE("readerwriter-queue", queue), .summary = "moodycamel::ReaderWriterQueue",
         .condition = "dequeue=may-fail", .progress = "wait-free", .role = "peer",
         .single_caller = "enqueue; dequeue");
GB_QUEUE(PEER_QUEUE("readerwriter-ring", ring),
         .summary = "moodycamel::BlockingReaderWriterCircularBuffer, without waiting",
         .condition = "may-fail", .progress = "wait-free", .role = "peer",
         .single_caller = "enqueue; dequeue", .bound = peer_bound<ring>);
