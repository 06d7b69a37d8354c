/* How many values an object holds while real threads add and take, as closely as they can know it.
 * They reserve before each call, so that none exceeds the capacity or waits for ever, and they lean
 * with a tide that fills the object and empties it in turn. */
#pragma once

#include <stdatomic.h>

#include "types/object.h"

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the counts need a line to themselves
typedef struct {
    const object *target;
    int64_t room; /* adds stop here, or are refused here if `refuses` */
    bool refuses; /* an add past `room` is safe, and returns */
    bool takes_may_wait;

    /* The calls in flight count against both. */
    _Alignas(GB_CACHE_LINE) _Atomic int64_t least, most;
    atomic_bool ebbing;
} stock;

void stock_begin(stock *held, const object *target, const gb_config *config);

/* What the call adds if it succeeds, or -1 for a take. 0 for one that needs no counting. */
int stock_growth(const stock *held, const operation *made);
bool stock_is_against_tide(const stock *held, int growth);

/* False if the call must not be made now. It may be fruitless if it is to be refused or to find
 * nothing. A call that is made is then settled, with its result. */
bool stock_reserve(stock *held, const operation *made, bool may_be_fruitless);
void stock_settle(stock *held, const operation *made, gb_value result);
