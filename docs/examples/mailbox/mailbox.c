#include "mailbox.h"

#include <stdatomic.h>
#include <stdlib.h>

struct mailbox {
    _Atomic uint64_t slot;
};

mailbox *mailbox_new(void) {
    return calloc(1, sizeof(mailbox));
}

void mailbox_free(mailbox *box) {
    free(box);
}

bool mailbox_offer(mailbox *box, uint64_t message) {
    uint64_t empty = 0;
    return atomic_compare_exchange_strong(&box->slot, &empty, message);
}

bool mailbox_take(mailbox *box, uint64_t *message) {
    *message = atomic_load(&box->slot);
    if (*message)
        atomic_store(&box->slot, 0);
    return *message != 0;
}
