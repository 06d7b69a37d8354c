/* The channel: a queue whose receive waits, and which can be closed. */
#include "refs/channel.h"
#include "types/starter.h"
#include "types/workload_container.h"

static const starter channel_starter = {
    .fields = "size_t head, tail;\nbool closed;",
    .slots = "config->capacity",
    .waits = true,
    .bodies = {[CHANNEL_SEND] = "if (!o->closed && o->tail - o->head < o->size) {\n"
                                "    o->slots[o->tail++ % o->size] = value;\n    result = true;\n}",
               [CHANNEL_RECEIVE] =
                   "while (o->head == o->tail && !o->closed)\n    await_change(o);\n"
                   "if (o->head != o->tail)\n    result = o->slots[o->head++ % o->size];",
               [CHANNEL_CLOSE] = "o->closed = true;"},
};

static object_type channel_type = {
    .name = "channel",
    .reference = &sequential_channel,
    .methods =
        {
            [CHANNEL_SEND] = {METHOD(gb_channel, send, EFFECT_ADDS, RESULT_BOOL),
                              .arguments = {ARGUMENT_FRESH_VALUE}},
            [CHANNEL_RECEIVE] = {METHOD(gb_channel, receive, EFFECT_TAKES, RESULT_VALUE),
                                 .spellings = "recv"},
            [CHANNEL_CLOSE] = {METHOD(gb_channel, close, EFFECT_UPDATES, RESULT_NOTHING)},
        },
    .observer = "receive",
    .workloads = container_workloads,
    .starter = &channel_starter,
    .monitor = MONITOR_QUEUE,
    .failures_change_nothing = true,
    DESCRIBED_BY(gb_channel),
};
REGISTER_TYPE(channel_type);
