/* A library that knows nothing of grainbench: a mailbox with room for one message. Any thread may
 * offer, and one thread takes. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct mailbox mailbox;

mailbox *mailbox_new(void);
void mailbox_free(mailbox *box);
bool mailbox_offer(mailbox *box, uint64_t message); /* false if full; a message is never 0 */
bool mailbox_take(mailbox *box, uint64_t *message); /* false if empty */
