/* Pairs each removal and peek with the addition of its value, which finds VFresh and VRepet. */
#pragma once

#include "check/lifetimes.h"

typedef struct {
    lifetimes all;
    bool last_in_first_out, has_repeats;
    bool has_observers; /* other than peek */
    int peek_method;
    index_list peeks;
    uint32_t *next_peek;         /* see peeks.h */
    uint32_t *buckets, *chained; /* a value's index plus one; only its first addition is listed */
    unsigned bits;
    bool *repeated; /* per value */
    index_list repeated_takes;
} pairing;

/* False on a violation. No call may add GB_NONE. Free the pairing either way. */
bool pairing_make(pairing *pairs, const history *recorded, size_t additions, check_report *report);
void pairing_free(pairing *pairs);
