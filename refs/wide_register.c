/* A register of several words, all 0 at first. */
#include "refs/wide_register.h"

#include "refs/mksync.h"
#include "refs/one_word.h"

MKSYNC_INLINE gb_value apply(void *state, unsigned method, gb_value value, gb_value unused) {
    (void)unused;
    if (method == WIDE_READ)
        return wide_gather(state);
    wide_spread(state, value);
    return 0;
}

/* The first word decides the others. */
static void load(void *state, const gb_value *words, size_t count) {
    (void)count;
    wide_spread(state, words[0]);
}

MKSYNC_DEFINE(apply);

const sequential sequential_wide_register = {
    .name = "mksync-wide-register",
    .type = "wide-register",
    .summary = "an array of words behind one lock",
    .size = GB_WIDE_WORDS * sizeof(gb_value),
    .apply = apply,
    .save = one_word_save,
    .load = load,
    .locked = MKSYNC_CALLS(apply),
};
REGISTER_SEQUENTIAL(sequential_wide_register);
