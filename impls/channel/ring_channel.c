/* The ring channel as an object. The algorithm is in ring_channel.h. */
#include "impls/channel/ring_channel.h"

GB_CHANNEL(.name = "ring-channel", .create = vyukov_create, .destroy = free, .send = channel_send,
           .receive = channel_receive, .close = channel_close,
           .summary = "Vyukov's ring, closed by a bit in the senders' position",
           .bound = vyukov_bound, .waits = "send");
