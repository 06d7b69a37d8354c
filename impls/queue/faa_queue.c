/* An unbounded fetch-and-add queue, after Ramalhete and Correia's FAAArrayQueue, with backoff and
 * one atomic read-modify-write a call. Linearizable, lock-free; segments are freed by hazard
 * pointer.
 *
 * Values lie in a list of array segments, and each cell is written once. A dequeue claims the next
 * cell by fetch-and-add; if the value has not arrived it spoils the cell, and both sides go on to
 * another. An enqueue may take a ticket for a cell in the same way, but until it collides with
 * another it saves that step, and fills the first free cell from `tickets` on. Either way its cell
 * is beyond that of every finished enqueue, so the order of cells respects the order of calls.
 *
 * The queue is empty if the next cell to claim is free and no ticket for it has been given out,
 * since then no later cell can be full.
 *
 * Stays seq_cst: these arguments are about one interleaving of cells, counters and links. Acquire
 * and release may well do, as dequeues are chained by `claims` and a stale reading leads to a retry
 * or an earlier "empty", but that is unproved. x86-64 compiles loads and updates alike at both. */
#include "impls/backoff.h"
#include "impls/reclaim/hazard.h"

#define SPOILED (GB_MAX_VALUE + 1)

enum {
    SEGMENT_CELLS = 2048,
    TICKETLESS_RUN = 512, /* cells filled beyond `tickets` before it is brought up to date */
};

enum { HEAD, TAIL, END_COUNT }; /* also their hazard slots */

/* Positions count cells from the start of the queue; the counters may overshoot `end`. */
typedef struct {
    retired header;
    uint64_t start, end;
    hazard_source next;
    _Alignas(GB_CACHE_LINE) _Atomic uint64_t claims;
    _Alignas(GB_CACHE_LINE) _Atomic uint64_t tickets;
    _Alignas(GB_CACHE_LINE) _Atomic gb_value cells[];
} segment;

/* The segment that a thread's hazard slot holds. While one of its cells has no ticket it is still
 * the tail, and while one has no claim it is still the head, so a call can start from here. */
typedef struct {
    segment *held;
    uint64_t start, end; /* both 0 if none is held */
} view;

typedef struct {
    _Alignas(GB_CACHE_LINE) uint64_t filled_to; /* no cell from `tickets` up to here is free */
    uint64_t next_claim;                        /* if no other thread has claimed since */
    view views[END_COUNT];
    backoff contention[END_COUNT];
} queue_thread;

typedef struct {
    hazard_source ends[END_COUNT];
    hazard_domain hazards;
    size_t segment_cells, ticketless_run;
    queue_thread threads[];
} faa_queue;

static segment *new_segment(const faa_queue *queue, uint64_t start) {
    segment *made = allocate_lines(sizeof *made + queue->segment_cells * sizeof *made->cells);
    made->start = start;
    made->end = start + queue->segment_cells;
    atomic_init(&made->claims, start);
    atomic_init(&made->tickets, start);
    return made;
}

static void *create(const gb_config *config) {
    faa_queue *queue = allocate_lines(sizeof *queue + config->threads * sizeof *queue->threads);
    queue->segment_cells = scaled_to_capacity(config, 2, SEGMENT_CELLS);
    queue->ticketless_run = scaled_to_capacity(config, 1, TICKETLESS_RUN);
    hazard_init(&queue->hazards, config->threads, 1);
    segment *first = new_segment(queue, 0);
    for (unsigned end = 0; end < END_COUNT; end++) {
        atomic_init(&queue->ends[end], first);
        for (unsigned i = 0; i < config->threads; i++)
            queue->threads[i].contention[end] = backoff_initial(config);
    }
    return queue;
}

static void destroy(void *self) {
    faa_queue *queue = self;
    segment *at = atomic_load_explicit(&queue->ends[HEAD], memory_order_relaxed);
    for (segment *next; at; at = next) {
        next = atomic_load_explicit(&at->next, memory_order_relaxed);
        free(at);
    }
    hazard_destroy(&queue->hazards);
    free(queue);
}

static inline segment *protect(faa_queue *queue, unsigned thread, unsigned end) {
    segment *held = hazard_protect(&queue->hazards, thread, end, &queue->ends[end]);
    queue->threads[thread].views[end] = (view){held, held->start, held->end};
    return held;
}

static inline bool swing(hazard_source *link, void *from, void *to) {
    return atomic_compare_exchange_strong(link, &from, to);
}

static inline _Atomic gb_value *cell(segment *holder, uint64_t position) {
    return &holder->cells[position - holder->start];
}

/* NULL if the position lies outside the view. */
static inline _Atomic gb_value *cell_in_view(const view *seen, uint64_t position) {
    return position - seen->start < seen->end - seen->start
               ? &seen->held->cells[position - seen->start]
               : NULL;
}

static inline bool fill(queue_thread *mine, _Atomic gb_value *at, uint64_t position,
                        gb_value value) {
    gb_value free_cell = GB_NONE;
    if (!atomic_compare_exchange_strong(at, &free_cell, value))
        return false;
    mine->filled_to = position + 1;
    return true;
}

static uint64_t first_free(const queue_thread *mine, segment *tail, uint64_t tickets) {
    uint64_t position = mine->filled_to > tickets ? mine->filled_to : tickets;
    while (position < tail->end && atomic_load(cell(tail, position)) != GB_NONE)
        position++;
    return position;
}

/* The caller's segment at that end is no longer protected afterwards. */
SLOW_PATH void back_off(faa_queue *queue, unsigned thread, unsigned end, uint64_t position) {
    queue_thread *mine = &queue->threads[thread];
    if (!backoff_pause(&mine->contention[end], position))
        return;
    segment *now = protect(queue, thread, end);
    uint64_t count =
        atomic_load_explicit(end == HEAD ? &now->claims : &now->tickets, memory_order_relaxed);
    backoff_resume(&mine->contention[end], end == HEAD ? count : first_free(mine, now, count));
}

static inline bool needs_no_ticket(const faa_queue *queue, uint64_t tickets, uint64_t position) {
    return position - tickets < queue->ticketless_run;
}

/* Adds a segment that already holds the value, so spoiling cannot go on for ever. False if another
 * thread added one first. */
static bool append(faa_queue *queue, segment *tail, gb_value value) {
    bool appended = false;
    if (!atomic_load(&tail->next)) {
        segment *made = new_segment(queue, tail->end);
        atomic_init(&made->cells[0], value);
        atomic_init(&made->tickets, made->start + 1);
        appended = swing(&tail->next, NULL, made);
        if (!appended)
            free(made);
    }
    swing(&queue->ends[TAIL], tail, atomic_load(&tail->next));
    return appended;
}

static bool try_with_ticket(faa_queue *queue, unsigned thread, gb_value value) {
    queue_thread *mine = &queue->threads[thread];
    segment *tail = protect(queue, thread, TAIL);
    uint64_t tickets = atomic_load(&tail->tickets), position = first_free(mine, tail, tickets);
    if (position > tickets)
        atomic_compare_exchange_strong(&tail->tickets, &tickets, position);
    uint64_t ticket = atomic_fetch_add(&tail->tickets, 1);
    return ticket < tail->end ? fill(mine, cell(tail, ticket), ticket, value)
                              : append(queue, tail, value);
}

SLOW_PATH bool enqueue_further_on(faa_queue *queue, unsigned thread, gb_value value) {
    queue_thread *mine = &queue->threads[thread];
    segment *tail = protect(queue, thread, TAIL);
    uint64_t tickets = atomic_load(&tail->tickets), position = first_free(mine, tail, tickets);
    if (position < tail->end && needs_no_ticket(queue, tickets, position)) {
        if (fill(mine, cell(tail, position), position, value))
            return true;
        back_off(queue, thread, TAIL, position);
    }
    while (!try_with_ticket(queue, thread, value)) {
    }
    return true;
}

static bool enqueue(void *self, unsigned thread, gb_value value) {
    faa_queue *queue = self;
    queue_thread *mine = &queue->threads[thread];
    uint64_t position = mine->filled_to;
    _Atomic gb_value *next = cell_in_view(&mine->views[TAIL], position);
    if (next && needs_no_ticket(queue, atomic_load(&mine->views[TAIL].held->tickets), position) &&
        fill(mine, next, position, value))
        return true;
    return enqueue_further_on(queue, thread, value);
}

/* Moves on from a segment whose cells are all claimed. False if it is the last. */
SLOW_PATH bool leave_segment(faa_queue *queue, unsigned thread, segment *head) {
    segment *next = atomic_load(&head->next);
    if (!next)
        return false;
    if (atomic_load(&queue->ends[TAIL]) == head)
        swing(&queue->ends[TAIL], head, next);
    if (swing(&queue->ends[HEAD], head, next)) {
        for (unsigned end = 0; end < END_COUNT; end++)
            queue->threads[thread].views[end] = (view){0};
        hazard_retire(&queue->hazards, thread, &head->header);
    }
    return true;
}

/* GB_NONE if there is no value to be had for this claim. */
static gb_value take_or_spoil(segment *head, uint64_t claim) {
    if (claim >= head->end)
        return GB_NONE;
    gb_value value = atomic_load(cell(head, claim));
    return value != GB_NONE ? value : atomic_exchange(cell(head, claim), SPOILED);
}

/* Another thread claimed the expected cell first. */
static gb_value take_later_cell(faa_queue *queue, unsigned thread, segment *head, uint64_t claim) {
    gb_value value = take_or_spoil(head, claim);
    back_off(queue, thread, HEAD, claim);
    return value;
}

static inline uint64_t claim_next(queue_thread *mine, segment *head) {
    uint64_t claim = atomic_fetch_add(&head->claims, 1);
    mine->next_claim = claim + 1;
    return claim;
}

SLOW_PATH gb_value dequeue_from_head(faa_queue *queue, unsigned thread) {
    for (;;) {
        segment *head = protect(queue, thread, HEAD);
        uint64_t expected = atomic_load(&head->claims);
        if (expected >= head->end) {
            if (!leave_segment(queue, thread, head))
                return GB_NONE;
            continue;
        }
        gb_value value = atomic_load(cell(head, expected));
        if (value == GB_NONE && atomic_load(&head->tickets) <= expected)
            return GB_NONE;
        uint64_t claim = claim_next(&queue->threads[thread], head);
        if (claim != expected)
            value = take_later_cell(queue, thread, head, claim);
        else if (value == GB_NONE)
            value = take_or_spoil(head, claim);
        if (value != GB_NONE)
            return value;
    }
}

SLOW_PATH gb_value dequeue_after_collision(faa_queue *queue, unsigned thread, segment *head,
                                           uint64_t claim) {
    gb_value value = take_later_cell(queue, thread, head, claim);
    return value != GB_NONE ? value : dequeue_from_head(queue, thread);
}

static gb_value dequeue(void *self, unsigned thread) {
    faa_queue *queue = self;
    queue_thread *mine = &queue->threads[thread];
    segment *head = mine->views[HEAD].held;
    uint64_t expected = mine->next_claim;
    _Atomic gb_value *next = cell_in_view(&mine->views[HEAD], expected);
    gb_value value = next && atomic_load(&head->claims) == expected ? atomic_load(next) : GB_NONE;
    if (value == GB_NONE)
        return dequeue_from_head(queue, thread);
    uint64_t claim = claim_next(mine, head);
    return claim == expected ? value : dequeue_after_collision(queue, thread, head, claim);
}

GB_QUEUE(.name = "faa-queue", .create = create, .destroy = destroy, .enqueue = enqueue,
         .dequeue = dequeue, .summary = "array segments claimed by fetch-and-add, with backoff",
         .progress = "lock-free");
