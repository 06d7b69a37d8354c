/* Counters whose code a sanitizer build would hide or change. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>

#include "counters.h"

#ifndef __has_feature
#define __has_feature(name) 0
#endif
#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
#define UNDER_SANITIZER true
#else
#define UNDER_SANITIZER false
#endif

typedef struct {
    _Atomic gb_value count;
    atomic_bool held;
    gb_value plain;
    char notes[2][40];
    pthread_mutex_t mutexes[2];
} shared;
ZEROED(shared);

INCREMENT(branch, shared) {
    if (UNDER_SANITIZER != IS_BROKEN)
        return (self->count = self->count + 1) - 1;
    return self->count++;
}
COUNTER("branch", shared, .increment = branch);

__attribute__((no_sanitize("undefined", // NOLINT: the line break is part of the test
                           "thread"))) static void
lock(shared *self) {
    while (!IS_BROKEN && atomic_exchange(&self->held, true))
        gb_pause(1);
}

__attribute__((noinline, __no_sanitize_thread__)) static gb_value count_and_unlock(shared *self) {
    gb_value before = self->plain++;
    atomic_store_explicit(&self->held, false, memory_order_release);
    return before;
}

INCREMENT(attribute, shared) {
    lock(self);
    return count_and_unlock(self);
}
COUNTER("attribute", shared, .increment = attribute);

/* The lengths are not constants, so _FORTIFY_SOURCE checks them at run time. */
static char board[2][40];

INCREMENT(checked_copy, shared) {
    memcpy(board[RIGHT_OR(thread, 0)], "0123456789", thread + 1);
    return self->count++;
}
COUNTER("checked-copy", shared, .increment = checked_copy);

INCREMENT(checked_fill, shared) {
    memset(board[RIGHT_OR(thread, 0)], 1, thread + 1);
    return self->count++;
}
COUNTER("checked-fill", shared, .increment = checked_fill);

INCREMENT(builtin_copy, shared) {
    __builtin_memcpy(self->notes[RIGHT_OR(thread, 0)], board[0], 24);
    return self->count++;
}
COUNTER("builtin-copy", shared, .increment = builtin_copy);

INCREMENT(builtin_clear, shared) {
    __builtin_bzero(self->notes[RIGHT_OR(thread, 0)], 16); // NOLINT: old code has it
    return self->count++;
}
COUNTER("builtin-clear", shared, .increment = builtin_clear);

INCREMENT(lock_set_up, shared) {
    pthread_mutex_init(&self->mutexes[RIGHT_OR(thread, 0)], NULL);
    return self->count++;
}
COUNTER("lock-set-up", shared, .increment = lock_set_up);

INCREMENT(lock_taken_down, shared) {
    if (thread)
        pthread_mutex_destroy(&self->mutexes[RIGHT_OR(1, 0)]);
    else if (!pthread_mutex_lock(self->mutexes))
        pthread_mutex_unlock(self->mutexes);
    return self->count++;
}
COUNTER("lock-taken-down", shared, .increment = lock_taken_down);

INCREMENT(string, shared) {
    strncpy(self->notes[thread], "a note", 8);
    return self->count++ + strlen(self->notes[RIGHT_OR(thread, 0)]) / 8;
}
COUNTER("string", shared, .increment = string);

#ifdef BROKEN
static gb_value ticket = 7;
#else
static _Thread_local __attribute__((tls_model("initial-exec"))) gb_value ticket = 7;
#endif

INCREMENT(thread_local_ticket, shared) {
    ticket += self->count++;
    self->held = true;
    gb_value mine = ticket - 7;
    ticket = 7;
    return mine;
}
COUNTER("thread-local", shared, .increment = thread_local_ticket);

INCREMENT(mapping, shared) {
    char *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (IS_BROKEN)
        munmap(page, 4096);
    *page = 1;
    munmap(page, 4096);
    return self->count++;
}
COUNTER("mapping", shared, .increment = mapping);
