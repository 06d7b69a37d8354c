/* Clients and histories treat a register of several words as holding one value. A write spreads the
 * value over the words, and a read gathers it from them. */
#pragma once

#include "refs/sequential.h"

enum { WIDE_WRITE, WIDE_READ };

/* What a read gives for words that no one write made. */
#define WIDE_TORN GB_MAX_VALUE

/* The words differ, so one in the wrong place shows too. */
static inline void wide_spread(gb_value *words, gb_value value) {
    for (gb_value i = 0; i < GB_WIDE_WORDS; i++)
        words[i] = (i + 1) * value;
}

static inline gb_value wide_gather(const gb_value *words) {
    bool whole = true;
    for (gb_value i = 1; i < GB_WIDE_WORDS; i++)
        whole &= words[i] == (i + 1) * words[0];
    return whole ? words[0] : WIDE_TORN;
}

extern const sequential sequential_wide_register;
