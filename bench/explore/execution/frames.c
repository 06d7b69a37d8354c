#include "explore/execution/frames.h"

#include "base/audit.h"
#include "explore/execution/stop.h"
#include "explore/memory/shadow.h"

enum { MOST_WATCHED = 64, MOST_HOOK_WORDS = 256 };

/* The words of a thread's stack that have been touched in its present call. */
static struct {
    unsigned count;
    const char *words[MOST_WATCHED];
} watched[MAX_EXPLORED_THREADS];

/* The hook's return address lies just below the frames that are live. */
static bool is_dead(unsigned owner, const void *address) {
    if (execution.scheduler.unstarted >> owner & 1)
        return false;
    if (!(execution.scheduler.alive >> owner & 1))
        return true;
    const atomic_op *waiting = execution.threads[owner].next;
    if (arena_thread_at(waiting) != (int)owner)
        return false;
    const void *const *slot = (const void *const *)(waiting + 1);
    for (unsigned i = 0; i < MOST_HOOK_WORDS && waiting->pc; i++)
        if (slot[i] == waiting->pc)
            return (uintptr_t)address <= (uintptr_t)&slot[i];
    return false;
}

__attribute__((noreturn)) static void report(const void *address, const char *text,
                                             const void *pc) {
    execution.result.found.address = address;
    execution_fail(FINDING_DEAD_FRAME, text, pc);
}

void frames_touch(unsigned owner, const void *address, const void *pc) {
    assert(owner < MAX_EXPLORED_THREADS);
    if ((const char *)address >= arena_thread_locals(owner))
        return;
    if (owner != running_thread && is_dead(owner, address))
        report(address, "it touches a local variable of a function that has returned", pc);
    const char *word = (const char *)address - (uintptr_t)address % WORD;
    if (!(execution.watched_stacks >> owner & 1))
        watched[owner].count = 0;
    execution.watched_stacks |= 1U << owner;
    unsigned count = watched[owner].count;
    for (unsigned i = 0; i < count; i++)
        if (watched[owner].words[i] == word)
            return;
    if (count < MOST_WATCHED)
        watched[owner].words[watched[owner].count++] = word;
}

/* A store that the owner has read is over, whatever its order. */
static bool has_seen_every_store(const cell *word) {
    bool any = false;
    for (unsigned byte = 0; byte < WORD; byte++) {
        const location *where = &execution.memory.locations[word->locations[byte]];
        if (word->locations[byte] && store_back(where, 0)->seen[running_thread] == LAST_TIME)
            return false;
        any |= word->locations[byte];
    }
    return any;
}

void frames_leave(const void *top) {
    const thread_view *view = &execution.current->view;
    const char **words = watched[running_thread].words;
    unsigned *count = &watched[running_thread].count;
    for (unsigned i = *count; i-- > 0;) {
        const char *address = words[i];
        if (address >= (const char *)top)
            continue;
        words[i] = words[--*count];
        cell *word = shadow_cell(address);
        assert(word); /* the stacks lie in the arena */
        if (cell_races_anywhere(word, PLAIN_WRITE, &view->now) &&
            (!has_seen_every_store(word) || cell_races_anywhere(word, ATOMIC_WRITE, &view->now)))
            report(address,
                   "a function returns while another thread may still use its local "
                   "variable",
                   NULL);
        cell_record(word, PLAIN_WRITE, view->now & view->lane);
        word->halves = NULL;
        word->cleared = 0;
    }
    execution.watched_stacks &= ~((unsigned)!*count << running_thread);
}
