/* The thread as it is `leads`: it picks the values, and what it does is written down. The thread as
 * it was then follows that script. Nothing here goes into the graph or is checked for races, as the
 * follower's executions are searched in their own right. Whatever goes wrong counts as an effect.
 */
#include "explore/searches/graphs/rehearsal.h"

#include "base/random.h"
#include "explore/execution/alone.h"
#include "explore/execution/tolerated.h"
#include "explore/memory/memory_model.h"
#include "explore/memory/step.h"
#include "explore/searches/graphs/thread_state.h"

enum { LONGEST_SCRIPT = 40, MOST_SCRIPTS = 4096, MOST_ACCESSES = 4096, NO_CUE = LONGEST_SCRIPT };

/* One step of the script, or the point at which it ends. */
typedef struct {
    vector_clock now, for_acquire_fence, at_release_fence; /* the leader's */
    vector_clock released;
    wide found;
    uint64_t action;   /* the step, and the plain accesses and fences before it */
    uint64_t state[2]; /* of the leader and the follower; 0 if it cannot be told */
    const location *where;
    unsigned options, choice, back;
    bool wrote;
} cue;

typedef enum { FAILED, SCRIPT_ENDED, CONVERGED } ending;

bool rehearsing;

static struct {
    rehearsal_settings settings;
    bool follows, skips_turn, spins;
    const event_set *events; /* when it spins */
    unsigned depth, accesses;
    unsigned first_overwritten; /* the state's memory is what changed from this word on */
    bool has_written, failed_spuriously;
    uint64_t trail;
    unsigned chosen, last, cycle; /* cues with a choice made; the last; the one that it repeats */
    ending ended;
    cue script[LONGEST_SCRIPT + 1];
} stage;

__attribute__((noreturn)) static void leave(ending how) {
    stage.ended = how;
    execution_stop();
}

static uint64_t changed_memory(void) {
    const stretch *own = &stretches[running_thread];
    uint64_t hash = 0;
    for (unsigned i = stage.first_overwritten; i < own->overwritten_count; i++) {
        const overwritten_word *entry = &own->overwritten[i], *first = entry;
        for (unsigned j = i; j-- > stage.first_overwritten;)
            first = own->overwritten[j].word == entry->word ? &own->overwritten[j] : first;
        uint64_t value = (uint64_t)memory_read(entry->word, WORD);
        if (first == entry && value != entry->value)
            hash += hash_step(scramble((uintptr_t)entry->word), value);
    }
    return hash;
}

/* The follower must not be better synchronised than the leader, or it could hide a race. */
static bool follower_knows_more(const cue *at, const thread_view *view) {
    unsigned more = clock_lanes_after(view->now, at->now) |
                    clock_lanes_after(view->at_release_fence, at->at_release_fence);
    return more & ~(1U << running_thread);
}

static bool knows_same_returns(const cue *at, const thread_view *view) {
    if (!stage.settings.keeps_call_order)
        return true;
    vector_clock pending = clock_join(view->now, view->for_acquire_fence);
    vector_clock leader = clock_join(at->now, at->for_acquire_fence);
    return !((clock_lanes_after(clock_returns(at->now), view->now) |
              clock_lanes_after(clock_returns(leader), pending)) &
             ~(1U << running_thread));
}

/* Returns only if the script goes on from here. `held` is the hash of registers and stack. */
static cue *arrive(uint64_t action, uint64_t held, bool is_end) {
    const thread_view *view = &execution.current->view;
    cue *at = &stage.script[stage.depth];
    uint64_t state = held ? hash_step(hash_step(held, action), changed_memory()) | 1 : 0;
    at->state[stage.follows] = state;
    action = hash_step(action, stage.depth ? stage.trail : 0);
    stage.trail = 0;
    if (stage.follows) {
        if (action != at->action || follower_knows_more(at, view))
            leave(FAILED);
        bool both_cycle = stage.depth == stage.last && stage.cycle != NO_CUE &&
                          state == stage.script[stage.cycle].state[1];
        if (state && (state == at->state[0] || both_cycle) && knows_same_returns(at, view))
            leave(CONVERGED);
        if (stage.depth == stage.last)
            leave(FAILED);
        return at;
    }
    at->action = action;
    at->now = view->now;
    at->for_acquire_fence = view->for_acquire_fence;
    at->at_release_fence = view->at_release_fence;
    stage.last = stage.depth;
    for (unsigned i = 0; state && !stage.has_written && i < stage.depth; i++)
        if (stage.script[i].state[0] == state)
            stage.cycle = i;
    if (is_end || stage.cycle != NO_CUE || stage.depth == LONGEST_SCRIPT)
        leave(SCRIPT_ENDED);
    return at;
}

/* NULL if no step has touched it, or plain code has written it since. */
static const location *history_of(const atomic_op *op) {
    const cell *holder = shadow_cell(op->address);
    const location *where = holder ? location_in(&execution.memory, holder, op) : NULL;
    if (!where || (where->size && where->size != op->size))
        leave(FAILED);
    return where->size && store_back(where, 0)->value == memory_read(op->address, op->size) ? where
                                                                                            : NULL;
}

/* How many of the latest stores coherence lets it read. */
static unsigned readable_stores(const location *where) {
    unsigned count = 1;
    while (count < where->count && clock_lanes_after(where->stores[where->count - count].seen,
                                                     execution.current->view.now) == ALL_LANES)
        count++;
    for (const cue *earlier = stage.script; earlier < stage.script + stage.depth; earlier++)
        if (earlier->where == where && earlier->back < count)
            count = earlier->back + 1;
    return count;
}

static unsigned latest_among(const location *where, const event_set *events) {
    unsigned back = 0;
    for (event_index store = where->last_store;
         events && store && !event_set_has(events, store) && back + 1 < where->count;
         store = event_at(store)->earlier_store)
        back++;
    return back;
}

/* Each store is an option, and for a weak compare-and-swap so is failing spuriously on it. */
static void choose_value(cue *at, const atomic_op *op) {
    const location *where = op->kind == OP_STORE ? NULL : history_of(op);
    unsigned stores = where ? readable_stores(where) : 1;
    at->options = op->weak && !stage.failed_spuriously ? 2 * stores : stores;
    at->choice = stage.depth < stage.chosen ? at->choice : 0;
    at->where = where;
    at->back = stage.spins && where ? latest_among(where, stage.events) : at->choice % stores;
    const store *source = where ? store_back(where, at->back) : NULL;
    at->found = source ? source->value : memory_read(op->address, op->size);
    at->released = source ? source->released : CLOCK_ZERO;
    at->wrote = would_write(op, at->found, at->choice >= stores ? VARIANT_SPURIOUS : 0);
    stage.failed_spuriously |= at->choice >= stores && at->found == op->expected;
}

static wide feed(atomic_op *op, wide found, vector_clock released, bool wrote) {
    thread_view *view = &execution.current->view;
    if (op->kind != OP_STORE) {
        int order = op->kind == OP_CAS && !wrote ? op->failure_order : op->order;
        view->now = clock_join(view->now, released & if_acquiring(&execution.memory, order));
        view->for_acquire_fence = clock_join(view->for_acquire_fence, released);
    }
    op->wrote = wrote;
    wide value = op_written_value(op, found);
    if (!wrote || (stage.spins && value == found))
        return found;
    if (stage.spins || !stretch_overwrite(op->address, op->size, 2 * MOST_OVERWRITTEN))
        leave(FAILED);
    memory_write(op->address, op->size, value);
    stage.has_written = true;
    return found;
}

static uint64_t action_of(const atomic_op *op) {
    uint64_t manner = op->kind | (unsigned)op->size << 8 | (unsigned)op->order << 16 |
                      (unsigned)op->failure_order << 24 | (uint64_t)op->weak << 32;
    uint64_t hash = hash_step(hash_step((uintptr_t)op->pc, manner), (uintptr_t)op->address);
    hash = hash_step(hash_step(hash, (uint64_t)op->operand), (uint64_t)op->expected);
    if (op->size > WORD)
        hash = hash_step(hash_step(hash, (uint64_t)(op->operand >> 32 >> 32)),
                         (uint64_t)(op->expected >> 32 >> 32));
    return hash;
}

wide rehearse_step(atomic_op *op) {
    tolerated_settle();
    if (stage.skips_turn) {
        stage.skips_turn = false;
        const stretch *own = &stretches[running_thread];
        return feed(op, own->last_found, own->last_released, false);
    }
    if (op->kind == OP_FENCE) {
        stage.trail = hash_step(stage.trail, op->order);
        memory_fence(&execution.memory, &execution.current->view, op->order);
        return 0;
    }
    /* Others may answer a write, with values that this execution does not have. */
    bool is_end = op->label || op->kind > OP_CAS || (stage.has_written && op->kind != OP_STORE);
    /* The script ends at a library call's first step, when its hook holds nothing yet. */
    bool can_tell = op->label || step_is_plain_to_see(op);
    cue *at = arrive(action_of(op), can_tell ? thread_state_hash(op->pc, CALLER_PC) : 0, is_end);
    check_address(op->address, op->size, op->pc);
    if (!stage.follows)
        choose_value(at, op);
    stage.depth++;
    return feed(op, at->found, at->released, at->wrote);
}

void rehearse_boundary(boundary which) {
    tolerated_settle();
    const uint64_t *results = stage.settings.results;
    bool has_result = results && which == BOUNDARY_RETURN && execution.current->call != NO_CALL;
    arrive(hash_step(which, has_result ? results[execution.current->call] : 0), results != NULL,
           true);
}

static void rehearse_access(const void *address, size_t size, bool write, const void *pc) {
    check_address(address, size, pc);
    stage.trail = hash_step(stage.trail, (uintptr_t)address ^ (2 * size + write) << 48);
    if (execution.memory.tolerated_methods && !write)
        tolerated_read(address, size, pc);
    if (execution.memory.tolerated_methods && write)
        tolerated_write(address, size, pc);
    if (++stage.accesses > MOST_ACCESSES ||
        (write && !stretch_overwrite(address, size, 2 * MOST_OVERWRITTEN)))
        leave(FAILED);
}

static void rehearse_allocation(const heap_block *block) {
    arrive(block->size, thread_state_hash(block->allocated_at, CALLER_PC), true);
}

static void rehearse_free(const heap_block *block) {
    arrive((uintptr_t)block->start, thread_state_hash(block->freed_at, CALLER_PC), true);
}

static const engine rehearsal_engine = {.step = rehearse_step,
                                        .access = rehearse_access,
                                        .allocated = rehearse_allocation,
                                        .freeing = rehearse_free,
                                        .fail = execution_fail};

static void swap_word(overwritten_word *entry) {
    uint64_t held = (uint64_t)memory_read(entry->word, WORD);
    memory_write(entry->word, WORD, entry->value);
    entry->value = held;
}

static const arrival *latest_arrival(const stretch *own) {
    return &own->arrivals[own->arrival_count - 1];
}

/* Other threads may have written to its local variables since it stopped. */
static void take_in_foreign_writes(stretch *own) {
    const arrival *now = latest_arrival(own);
    const char *top = arena_stack_top(running_thread);
    if (memcmp(now->stack, top - now->stack_size, now->stack_size) == 0)
        return;
    for (size_t down = 1; down <= now->stack_size; down++) {
        if (now->stack[now->stack_size - down] == *(top - down))
            continue;
        for (arrival *each = own->arrivals; each <= now; each++)
            if (down <= each->stack_size)
                each->stack[each->stack_size - down] = *(top - down);
    }
}

static void put_back(const arrival *from) {
    memcpy(arena_stack_top(running_thread) - from->stack_size, from->stack, from->stack_size);
    execution.current->context = from->context;
    execution.current->view = from->view;
}

static ending perform(const arrival *from, unsigned first_overwritten) {
    stretch *own = &stretches[running_thread];
    unsigned count = own->overwritten_count;
    for (unsigned i = count; i-- > from->overwritten;)
        swap_word(&own->overwritten[i]);
    put_back(from);
    stage.first_overwritten = first_overwritten;
    stage.depth = stage.accesses = 0;
    stage.has_written = false;
    stage.failed_spuriously = execution.current->failed_spuriously;
    stage.ended = FAILED;
    execution.plain_budget++; /* the sign of life that the watch for hangs looks for */

    fiber_switch(&execution.outside, &execution.current->context);

    if (execution.memory.tolerated_methods)
        tolerated_abandon();
    while (own->overwritten_count > count)
        swap_word(&own->overwritten[--own->overwritten_count]);
    for (unsigned i = from->overwritten; i < count; i++)
        swap_word(&own->overwritten[i]);
    return stage.ended;
}

static ending lead(unsigned first_overwritten) {
    stage.follows = stage.skips_turn = false;
    stage.cycle = NO_CUE;
    return perform(latest_arrival(&stretches[running_thread]), first_overwritten);
}

static bool converges(const arrival *earlier, bool skips_turn) {
    /* A leader that failed may have done so past the point at which the two meet. */
    if (lead(earlier->overwritten) == FAILED)
        stage.cycle = NO_CUE;
    stage.follows = true;
    stage.skips_turn = skips_turn;
    return perform(earlier, stretches[running_thread].overwritten_count) == CONVERGED;
}

static bool always_converges(const arrival *earlier, bool skips_turn) {
    stage.chosen = 0;
    for (unsigned scripts = 0; scripts < MOST_SCRIPTS; scripts++) {
        if (!converges(earlier, skips_turn))
            return false;
        cue *script = stage.script;
        for (stage.chosen = stage.depth; stage.chosen; stage.chosen--)
            if (++script[stage.chosen - 1].choice < script[stage.chosen - 1].options)
                break;
        if (!stage.chosen)
            return true;
    }
    return false;
}

/* After `v = load(x); while (!cas(x, &v, ...))` the turn that failed has left a new `v`. That is no
 * effect if the load could have read it at once. */
static const arrival *load_before_loop(const stretch *own) {
    const arrival *first = own->repeats, *now = latest_arrival(own);
    if (first == own->arrivals)
        return NULL;
    const arrival *load = first - 1, *last = now - 1;
    int last_order = last->kind == OP_CAS ? last->failure_order : last->order;
    bool is_stronger =
        execution.memory.weak && load->order == __ATOMIC_SEQ_CST && last_order != load->order;
    return load->kind == OP_LOAD && load->address == last->address && !is_stronger &&
                   load->steps + 1 == first->steps && last->steps + 1 == now->steps
               ? load
               : NULL;
}

static void open_stage(unsigned thread) {
    execution.current = &execution.threads[running_thread = thread];
    take_in_foreign_writes(&stretches[thread]);
    active_engine = &rehearsal_engine;
    rehearsing = execution.running = true;
}

static void close_stage(void) {
    put_back(latest_arrival(&stretches[running_thread]));
    active_engine = &passive_engine;
    rehearsing = execution.running = false;
    execution.result.found.kind = FINDING_NONE;
}

bool retry_is_needless(unsigned thread, rehearsal_settings settings) {
    const stretch *own = &stretches[thread];
    open_stage(thread);
    stage.settings = settings;
    stage.spins = false;
    const arrival *load = load_before_loop(own);
    bool carries_value = own->repeats->expected != latest_arrival(own)->expected;
    bool needless = (!carries_value && always_converges(own->repeats, false)) ||
                    (load && always_converges(load, true));
    close_stage();
    return needless;
}

bool retry_changed_nothing(unsigned thread, rehearsal_settings settings) {
    open_stage(thread);
    stage.settings = settings;
    stage.spins = false;
    stage.chosen = 0;
    bool is_as_it_was = converges(stretches[thread].repeats, false) && stage.depth == 0;
    close_stage();
    return is_as_it_was;
}

bool retry_may_spin(unsigned thread, const event_set *events) {
    open_stage(thread);
    stage.spins = true;
    stage.events = events;
    stage.chosen = 0;
    bool spins = lead(0) == SCRIPT_ENDED && (stage.cycle != NO_CUE || stage.last == LONGEST_SCRIPT);
    close_stage();
    return spins;
}
