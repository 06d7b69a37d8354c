/* The engine's release and acquire allow all that x86 does, and more. Two rules remove the rest.
 * Stores take effect in the order of execution, and so do the loads of a thread that has no store
 * buffered. Any other load may be stale only if the store that it missed need not come before it:
 * that is, if no chain of x86's orderings leads from that store to the load. */
#include "explore/runtime/x86_order.h"

#include "base/audit.h"
#include "explore/runtime/arena.h"

enum { RECENT_EVENTS = 256 };

typedef struct {
    const char *address; /* NULL for a fence */
    uint64_t sees;       /* a read sees the writes numbered below this */
    uint8_t size, thread;
    bool reads, writes, drains;
} memory_event;

static struct {
    uint64_t count;
    bool has_buffered_store[MAX_RUNTIME_THREADS];
    memory_event events[RECENT_EVENTS];
} order;

void x86_order_reset(void) {
    order.count = 0;
    memset(order.has_buffered_store, 0, sizeof order.has_buffered_store);
}

void x86_order_visit_state(state_visitor visit, void *context) {
    visit(&order, sizeof order, context);
}

static memory_event *event(uint64_t number) {
    assert(number < order.count && order.count - number <= RECENT_EVENTS);
    return &order.events[number % RECENT_EVENTS];
}

static uint64_t oldest_event(void) {
    return order.count > RECENT_EVENTS ? order.count - RECENT_EVENTS : 0;
}

static bool overlap(const memory_event *left, const memory_event *right) {
    return left->address < right->address + right->size &&
           right->address < left->address + left->size;
}

/* Moves *number back to the previous write of the same bytes. False if none is remembered. */
static bool find_earlier_write(const memory_event *read, uint64_t *number) {
    while (*number > oldest_event())
        if (event(--*number)->writes && overlap(event(*number), read))
            return true;
    return false;
}

static bool must_precede(uint64_t first, uint64_t second) {
    const memory_event *from = event(first), *to = event(second);
    bool same_thread = from->thread == to->thread;
    if (same_thread && first < second && (from->reads || from->drains || to->writes || to->drains))
        return true;
    if (!overlap(from, to))
        return false;
    if (to->writes)
        return second >= (from->writes ? first + 1 : from->sees);
    /* A thread reads its own store from its buffer, before any other can. */
    uint64_t source = to->sees;
    return from->writes && !same_thread && find_earlier_write(to, &source) && source == first;
}

static bool leads_to(uint64_t start, uint64_t goal) {
    bool reached[RECENT_EVENTS] = {false};
    uint64_t unvisited[RECENT_EVENTS] = {start};
    reached[start % RECENT_EVENTS] = true;
    for (size_t left = 1; left && !reached[goal % RECENT_EVENTS];) {
        uint64_t from = unvisited[--left];
        for (uint64_t to = oldest_event(); to < order.count; to++) {
            if (!reached[to % RECENT_EVENTS] && must_precede(from, to)) {
                reached[to % RECENT_EVENTS] = true;
                unvisited[left++] = to;
            }
        }
    }
    return reached[goal % RECENT_EVENTS];
}

/* False, with nothing recorded, if x86 would not have let the step see what it saw. */
static bool record(const atomic_op *op, bool drains) {
    uint64_t number = order.count++;
    memory_event *added = event(number);
    *added = (memory_event){.address = op->address,
                            .sees = number,
                            .size = op->size,
                            .thread = (uint8_t)running_thread,
                            .reads = op->kind != OP_STORE,
                            .writes = op->wrote,
                            .drains = drains};
    bool allowed = true;
    for (unsigned back = 0; allowed && back < op->stores_back; back++)
        allowed = find_earlier_write(added, &added->sees);
    if (allowed && !(op->stores_back && leads_to(added->sees, number)))
        return true;
    *added = (memory_event){.thread = UINT8_MAX};
    return false;
}

static uint8_t strongest_order(const atomic_op *op, bool drains) {
    if (op->kind == OP_FENCE)
        return __ATOMIC_ACQ_REL; /* which takes no turn; `record` gives it its meaning */
    return drains ? __ATOMIC_SEQ_CST : op->kind == OP_LOAD ? __ATOMIC_ACQUIRE : __ATOMIC_RELEASE;
}

wide x86_step(atomic_op *op) {
    bool is_seq_cst = op->order == __ATOMIC_SEQ_CST;
    if (op->kind > OP_FENCE || (op->kind == OP_FENCE && !is_seq_cst))
        return active_engine->step(op);
    bool drains = op->kind > OP_STORE || (op->kind == OP_STORE && is_seq_cst);
    bool *has_buffered_store = &order.has_buffered_store[running_thread];
    if (!op->label)
        op->order = op->failure_order = strongest_order(op, drains);
    op->sees_latest = op->kind != OP_LOAD || !*has_buffered_store;
    wide found = active_engine->step(op);
    if (!record(op, drains)) {
        op->sees_latest = true;
        op->stores_back = 0;
        found = active_engine->step(op);
        record(op, drains);
    }
    *has_buffered_store = !drains && (*has_buffered_store || op->kind == OP_STORE);
    return found;
}
