#include "types/user/plain_faults.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>

#include "base/memory.h"

enum { PROCESS_SLOTS = 128 };

struct plain_watch {
    /* A slot for each process, so that workers do not share a line. 0, or the place plus one. */
    struct {
        _Alignas(GB_CACHE_LINE) volatile unsigned inside;
    } slots[PROCESS_SLOTS];
    atomic_uint slots_given;
    atomic_bool has_fault;
    failure fault;
};

static _Thread_local const user_type *running;
static const struct plain_watch *slot_is_for;
static unsigned own_slot;

static void forget_slot(void) {
    slot_is_for = NULL;
}

struct plain_watch *plain_watch_create(void) {
    pthread_atfork(NULL, NULL, forget_slot);
    return allocate_shared(sizeof(struct plain_watch));
}

void plain_enter(const user_type *type, unsigned place) {
    struct plain_watch *watch = type->watch;
    if (type->plain.is_the_object)
        return;
    if (slot_is_for != watch) {
        slot_is_for = watch;
        own_slot = atomic_fetch_add(&watch->slots_given, 1) % PROCESS_SLOTS;
    }
    running = type;
    watch->slots[own_slot].inside = place + 1;
}

void plain_leave(const user_type *type) {
    type->watch->slots[own_slot].inside = 0;
    running = NULL;
}

void plain_fault(const user_type *type, const char *format, ...) {
    if (atomic_exchange(&type->watch->has_fault, true))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(type->watch->fault.text, sizeof type->watch->fault.text, format, arguments);
    va_end(arguments);
}

bool plain_is_sound(const object_type *type, bool process_died, failure *why) {
    static const char *const fields[] = {"create_plain", "destroy_plain", "hash_plain"};
    if (!type->user_defined)
        return true;
    struct plain_watch *watch = user_type_of(type)->watch;
    const char *name = user_type_of(type)->plain.description->name;
    for (unsigned slot = 0; process_died && slot < PROCESS_SLOTS; slot++) {
        unsigned inside = watch->slots[slot].inside;
        if (inside > MAX_METHODS)
            return fail_with(why, "'%s' has a bad plain version: .%s crashed or hung", name,
                             fields[inside - 1 - PLACE_CREATE]);
        if (inside)
            return fail_with(why,
                             "'%s' has a bad plain version: in .methods, the plain %s crashed "
                             "or hung",
                             name, type->methods[inside - 1].name);
    }
    return !atomic_load(&watch->has_fault) || fail_with(why, "'%s' %s", name, watch->fault.text);
}

const object_type *plain_running(void) {
    return running ? &running->type : NULL;
}
