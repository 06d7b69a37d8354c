/* Bug: a receive that finds no value and then finds the channel closed reports the end. A value
 * sent between its two looks, or one that a sender is still writing, is left behind. */
#include "impls/channel/ring_channel.h"

static gb_value receive(void *self, unsigned thread) {
    return channel_receive_until(channel_is_closed, self, thread); /* the bug */
}

GB_CHANNEL(.name = "undrained-channel", .create = vyukov_create, .destroy = free,
           .send = channel_send, .receive = receive, .close = channel_close,
           .summary = "receive can report the end while a value is still inside", .role = "faulty",
           .bound = vyukov_bound, .waits = "send");
