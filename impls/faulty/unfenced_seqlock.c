/* Bug: a missing fence. A read checks the version again with an acquire load, which orders what
 * comes after it and not the words read before it. So it can return parts of two writes. x86
 * hardware never shows it. */
#include "impls/wide_register/seqlock.h"

static void read_words(void *self, unsigned thread, gb_value *words) {
    (void)thread;
    const seqlock_register *cell = self;
    uint64_t version;
    do
        version = seqlock_copy(cell, words);
    while (atomic_load_explicit(&cell->lock, memory_order_acquire) != version); /* the bug */
}

GB_WIDE_REGISTER(.name = "unfenced-seqlock", .create = seqlock_create, .destroy = free,
                 .write = seqlock_write, .read = read_words,
                 .summary = "a read has no fence before it checks the version again",
                 .role = "faulty");
