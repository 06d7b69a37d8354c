/* Notices when the calls of a repeat do something that earlier rounds did not: they take a new path
 * through the code, or an address or a number that kept rising comes round again. */
#pragma once

#include <stdint.h>

/* From the least telling to the most. */
typedef enum {
    NOVELTY_NONE,
    NOVELTY_LENGTH, /* a call takes twice as long as any like it */
    NOVELTY_AGAIN,  /* something rare happens for the second time */
    NOVELTY_WRAP,
    NOVELTY_PATH,
} novelty;

/* Forgets all that has been seen. */
void novelty_begin(void);

/* The thread is about to make a call. Its accesses are watched until the phase ends. */
void novelty_watch_call(unsigned thread, unsigned kind, uint32_t round);

/* Stops watching, until the next call. */
void novelty_pause(void);

/* The most telling since this was last asked. */
novelty novelty_take(void);

/* How many steps and accesses have been watched since novelty_begin. */
uint64_t novelty_work(void);
