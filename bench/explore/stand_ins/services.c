#include "explore/stand_ins/services.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <threads.h>

#include "base/memory.h"
#include "explore/runtime/heap.h"
#include "explore/runtime/image.h"
#include "explore/runtime/notes.h"

enum { MAX_KEYS = 16, MAX_EXIT_HANDLERS = 16, DESTRUCTOR_ROUNDS = 4, RECENT_CAVEATS = 61 };

typedef struct {
    void (*run)(void *argument);
    void *argument;
} exit_handler;

typedef struct {
    void *specific[MAX_KEYS];
    exit_handler handlers[MAX_EXIT_HANDLERS];
    unsigned handler_count;
    uint64_t draws;
    void *caught; /* the innermost C++ exception that it is handling */
    thread_waits waits;
} thread_services;

service_words *shared_services;

static thread_services threads[MAX_RUNTIME_THREADS];
static void (*key_destructors[MAX_KEYS])(void *);
static unsigned key_count, static_key_count;
static late_wait first_late_wait;
/* Shared by the whole search: the execution that loses a wake-up may send no other. */
static atomic_bool *calls_wake_others;
static bool has_woken_others, is_replay, replays_first_format;
static bool made_a_key, ever_touched;
static bool touched; /* most objects use none of this, and a reset should then be free */

static thread_services *services_of(unsigned thread) {
    touched = ever_touched = true;
    return &threads[thread];
}

static thread_services *mine(void) {
    return services_of(running_thread);
}

void services_open(void) {
    shared_services = heap_allocate(sizeof *shared_services, 0, 0, NULL);
    calls_wake_others = allocate_shared(sizeof *calls_wake_others);
}

static void terminate(void) {
    engine_fail(FINDING_CRASH, NULL, "it calls std::terminate, as an uncaught exception does");
}

void services_seal(void) {
    void *(*set_terminate)(void (*handler)(void));
    *(void **)&set_terminate = dlsym(library.handle, "_ZSt13set_terminatePFvvE");
    if (set_terminate)
        set_terminate(terminate);
    static_key_count = key_count;
}

void services_reset(void) {
    if (touched)
        memset(threads, 0, arena.threads * sizeof *threads);
    touched = has_woken_others = false;
    first_late_wait.pc = NULL;
    key_count = static_key_count;
}

void services_visit_state(state_visitor visit, void *context) {
    visit(threads, arena.threads * sizeof *threads, context);
    visit(key_destructors, sizeof key_destructors, context);
    visit(&key_count, sizeof key_count, context);
    visit(&first_late_wait, sizeof first_late_wait, context);
    visit(&touched, sizeof touched, context);
}

bool services_made_a_key(void) {
    return made_a_key;
}

void services_renew_thread(void) {
    threads[running_thread] = (thread_services){.draws = threads[running_thread].draws};
}

bool services_in_use(void) {
    return ever_touched || made_a_key;
}

void services_note_caveat(const char *caveat) {
    static const char *recent[RECENT_CAVEATS];
    const char **place = &recent[(uintptr_t)caveat % RECENT_CAVEATS];
    if (*place != caveat)
        notes_add_caveat("%s", *place = caveat);
}

thread_waits *services_waits(unsigned thread) {
    return &services_of(thread)->waits;
}

uint64_t services_count_draw(void) {
    return mine()->draws++;
}

bool services_keep_waits_simple(void) {
    return replays_first_format || active_engine->clock;
}

void services_note_wake_up(void) {
    has_woken_others = true;
}

void services_call_returned(bool succeeded) {
    if (has_woken_others && !*calls_wake_others)
        *calls_wake_others = true;
    if (!touched)
        return;
    thread_waits *waits = &mine()->waits;
    if (succeeded && !first_late_wait.pc)
        first_late_wait = (late_wait){waits->expired_at, running_thread};
    waits->expired_at = NULL;
    waits->expiries = 0;
}

late_wait services_late_wait(void) {
    return first_late_wait.pc && (is_replay || *calls_wake_others) ? first_late_wait
                                                                   : (late_wait){0};
}

void services_prepare_replay(unsigned format_version) {
    replays_first_format = format_version == 1;
    is_replay = true;
}

void services_thread_exit(void) {
    thread_services *thread = &threads[running_thread];
    while (thread->handler_count) {
        exit_handler handler = thread->handlers[--thread->handler_count];
        handler.run(handler.argument);
    }
    for (unsigned turn = 0; turn < DESTRUCTOR_ROUNDS * key_count; turn++) {
        unsigned key = turn % key_count;
        void *value = thread->specific[key];
        thread->specific[key] = NULL;
        if (value && key_destructors[key])
            key_destructors[key](value);
    }
}

int WRAPPED(__cxa_thread_atexit)(void (*run)(void *), void *argument, void *owner) {
    (void)owner;
    if (mine()->handler_count == MAX_EXIT_HANDLERS)
        engine_fail(FINDING_UNSUPPORTED, CALLER_PC, "it has over %d thread_local objects",
                    MAX_EXIT_HANDLERS);
    mine()->handlers[mine()->handler_count++] = (exit_handler){run, argument};
    return 0;
}

/* The C++ runtime keeps one stack of caught exceptions for all fibers; this puts ours in place. */
static void **own_exceptions(void) {
    void **(*get_globals)(void);
    *(void **)&get_globals = dlsym(library.handle, "__cxa_get_globals");
    *get_globals() = mine()->caught;
    return get_globals();
}

static void *call_with_own_exceptions(const char *name, void *argument) {
    void *(*real)(void *);
    if (!library.handle)
        engine_fail(FINDING_UNSUPPORTED, NULL, "it catches an exception while it is loaded");
    *(void **)&real = dlsym(library.handle, name);
    void **caught = own_exceptions(), *result = real(argument);
    mine()->caught = *caught;
    return result;
}

void *WRAPPED(__cxa_begin_catch)(void *exception) {
    return call_with_own_exceptions("__cxa_begin_catch", exception);
}
void WRAPPED(__cxa_end_catch)(void) {
    call_with_own_exceptions("__cxa_end_catch", NULL);
}
void WRAPPED(__cxa_rethrow)(void) {
    call_with_own_exceptions("__cxa_rethrow", NULL);
}

/* Globals are restored between executions, not destroyed. */
int WRAPPED(__cxa_atexit)(void (*run)(void *), void *argument, void *owner) {
    (void)run, (void)argument, (void)owner;
    return 0;
}

int WRAPPED(pthread_key_create)(pthread_key_t *key, void (*destructor)(void *)) {
    if (key_count == MAX_KEYS)
        engine_fail(FINDING_UNSUPPORTED, CALLER_PC, "it creates over %d thread-specific keys",
                    MAX_KEYS);
    made_a_key = true;
    key_destructors[key_count] = destructor;
    *key = key_count++;
    return 0;
}

int WRAPPED(pthread_key_delete)(pthread_key_t key) {
    if (key >= key_count)
        return EINVAL;
    key_destructors[key] = NULL;
    return 0;
}

void *WRAPPED(pthread_getspecific)(pthread_key_t key) {
    return key < key_count ? mine()->specific[key] : NULL;
}

int WRAPPED(pthread_setspecific)(pthread_key_t key, void *value) {
    if (key >= key_count)
        return EINVAL;
    mine()->specific[key] = value;
    return 0;
}

WRAPPED_LIKE(tss_create, pthread_key_create);
WRAPPED_LIKE(tss_delete, pthread_key_delete);
WRAPPED_LIKE(tss_get, pthread_getspecific);
WRAPPED_LIKE(tss_set, pthread_setspecific);
