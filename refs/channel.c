/* A queue that can be closed. A closed channel refuses every send, and still gives up the values
 * that it holds. receive waits while an open one is empty. */
#include "refs/channel.h"

#include "refs/mksync.h"
#include "refs/ring.h"

typedef struct {
    value_ring values;
    bool closed;
} plain_channel;

MKSYNC_INLINE gb_value apply(void *state, unsigned method, gb_value value, gb_value unused) {
    (void)unused;
    plain_channel *channel = state;
    if (method == CHANNEL_SEND)
        return !channel->closed && ring_append(&channel->values, value);
    if (method == CHANNEL_CLOSE) {
        channel->closed = true;
        return 0;
    }
    gb_value oldest = ring_take_oldest(&channel->values);
    return oldest != GB_NONE || channel->closed ? oldest : SEQUENTIAL_BLOCKED;
}

static bool is_closed(const void *state) {
    return ((const plain_channel *)state)->closed;
}

/* Whether it is closed, and then the values. */
static size_t save(const void *state, gb_value *words, size_t room) {
    if (!room)
        return 1 + ring_count(state);
    words[0] = is_closed(state);
    return 1 + ring_save(state, words + 1, room - 1);
}

static void load(void *state, const gb_value *words, size_t count) {
    ((plain_channel *)state)->closed = words[0];
    ring_load(state, words + 1, count - 1);
}

MKSYNC_DEFINE(apply);

const sequential sequential_channel = {
    .name = "mksync-channel",
    .type = "channel",
    .summary = "a growing ring and a flag behind one lock",
    .blocking_methods = 1U << CHANNEL_RECEIVE,
    .size = sizeof(plain_channel),
    .apply = apply,
    .closed = is_closed,
    .save = save,
    .load = load,
    .locked = MKSYNC_CALLS(apply),
    STARTS_WITH_RING,
};
REGISTER_SEQUENTIAL(sequential_channel);
