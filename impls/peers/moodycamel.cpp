/* moodycamel::ConcurrentQueue, with a producer and a consumer token for each thread. It is a queue
 * per producer and promises no order between producers, even for calls that do not overlap. */
#include <concurrentqueue/concurrentqueue.h>

#include <vector>

#include "peer.hpp"

namespace {

struct alignas(GB_CACHE_LINE) queue {
    using container = moodycamel::ConcurrentQueue<gb_value>;

    struct alignas(2 * GB_CACHE_LINE) tokens {
        moodycamel::ProducerToken producer;
        moodycamel::ConsumerToken consumer;

        explicit tokens(container &values) : producer(values), consumer(values) {}
    };

    container values;
    std::vector<tokens> threads;

    explicit queue(const gb_config &config) {
        threads.reserve(config.threads);
        while (threads.size() < config.threads)
            threads.emplace_back(values);
    }

    bool push(unsigned thread, gb_value value) {
        return values.enqueue(threads[thread].producer, value);
    }

    gb_value pop(unsigned thread) {
        gb_value value;
        return values.try_dequeue(threads[thread].consumer, value) ? value : GB_NONE;
    }
};

} // namespace

GB_QUEUE(PEER_QUEUE("moodycamel-queue", queue),
         .summary = "moodycamel::ConcurrentQueue; ordered only within a producer",
         .condition = "per-producer", .role = "peer");
