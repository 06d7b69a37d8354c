/* How a wait on a condition variable, a futex or a semaphore comes to an end. */
#pragma once

#include "explore/stand_ins/services.h"

typedef enum { WAIT_SLEEPS, WAIT_WAKES_SPURIOUSLY, WAIT_TIMES_OUT_AT_ONCE } wait_course;

/* What is known of a wait before it begins. */
typedef struct {
    const char *label;
    const void *pc;
    uint32_t *zero_word; /* any word that holds 0 for good */
    bool is_timed, may_wake_spuriously;
} wait_site;

/* Leaves the course to the search. Any but sleeping is a spurious event. */
wait_course wait_choose_course(const wait_site *site);

/* Sleeps until ready(*word, expected). A timed wait also ends, and gives false, once no other
 * thread can move. */
bool wait_sleep(const wait_site *site, void *word, bool (*ready)(uint64_t, uint64_t),
                uint32_t expected);

/* A word of sleepers has a bit for each thread, in its low half. */
enum { SLEEPER_BITS = 16 };
uint32_t wait_own_bit(void);
/* Sleeps until another thread clears this one's bit. False if it timed out. */
bool wait_as_sleeper(const wait_site *site, uint32_t *sleepers);
/* Up to `most` of the candidates' bits; the search tries every choice. */
uint32_t wait_choose_woken(uint32_t candidates, uint32_t most, const void *pc);
