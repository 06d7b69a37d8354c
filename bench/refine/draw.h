/* Random calls for any type. */
#pragma once

#include "base/random.h"
#include "types/object.h"

enum { LONGEST_PHRASE = 4 };

typedef struct {
    const object *target;
    rng *random;
    unsigned weights[MAX_METHODS];
    uint32_t key_range;
    gb_value values_drawn;
    bool repeats; /* whether a recent value is sometimes added again */

    /* Value n, counted from 0, is n * stride + offset + 1, once the bits of n that are in
     * `shuffled` have been permuted. So sources with different offsets never draw the same value.
     */
    gb_value stride, offset, shuffled, salt;
} call_source;

/* Required methods weigh more than optional ones. */
call_source call_source_for(const object *target, rng *random, uint32_t key_range);

/* Multiplies the weights of the methods with that effect. */
void call_source_favour(call_source *source, method_effect effect, unsigned factor);

/* Where the order of values matters, mixes it over about that many of them and not just a few. */
void call_source_shuffle_widely(call_source *source, uint32_t values);

/* For each single_caller group, a thread below `threads`. Every thread is left with a method to
 * call, if there are no more of them than target_most_threads. */
typedef struct {
    uint8_t of_group[MAX_METHODS];
} group_owners;
group_owners draw_group_owners(const object *target, rng *random, unsigned threads);

/* Takes the weight from the methods that only another thread may call. */
void call_source_confine(call_source *source, const group_owners *owners, unsigned thread);

operation draw_call_of(call_source *source, unsigned method_index);

/* A few calls that one thread may make again and again; just one unless the type has rules. Returns
 * how many, or 0 if it found none. */
unsigned draw_phrase(call_source *source, operation phrase[LONGEST_PHRASE]);
