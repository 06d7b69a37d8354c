/* Boost's ring, described to grainbench as a queue of a fixed size. */
#include <boost/lockfree/spsc_queue.hpp>
#include <grainbench.h>

struct ring {
    boost::lockfree::spsc_queue<gb_value> values;
    size_t slots;

    explicit ring(size_t size) : values(size), slots(size) {}
};

static void *create(const gb_config *config) {
    return new ring(config->capacity);
}

static void destroy(void *self) {
    delete static_cast<ring *>(self);
}

static bool enqueue(void *self, unsigned, gb_value value) {
    return static_cast<ring *>(self)->values.push(value);
}

static gb_value dequeue(void *self, unsigned) {
    gb_value value;
    return static_cast<ring *>(self)->values.pop(value) ? value : GB_NONE;
}

static size_t bound(void *self) {
    return static_cast<ring *>(self)->slots;
}

GB_QUEUE(.name = "my-ring", .create = create, .destroy = destroy, .enqueue = enqueue,
         .dequeue = dequeue, .bound = bound);
