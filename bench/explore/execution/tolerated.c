/* A hook comes before the access that it announces. So a read's steps are taken at once, and memory
 * is made to hold what they saw until the thread next stops. A write is left to happen, and at the
 * thread's next hook it is undone and made again in steps. */
#include "explore/execution/tolerated.h"

#include "base/memory.h"
#include "explore/execution/stop.h"
#include "explore/runtime/x86_order.h"

/* A word, or part of one, that holds what the thread read in place of its latest value. */
typedef struct {
    void *address;
    unsigned size;
    uint64_t other; /* whichever of the two is not in memory */
} shown_value;

typedef struct {
    char *written; /* the write that has been announced; NULL if none */
    size_t written_size;
    const void *written_at;
    char *bytes; /* what it overwrites; while its steps are taken, what it wrote */
    size_t byte_capacity;
    shown_value *shown;
    size_t shown_count, shown_capacity;
} tolerant_thread;

static tolerant_thread threads[MAX_EXPLORED_THREADS];

void tolerated_reset(void) {
    for (unsigned i = 0; i < MAX_EXPLORED_THREADS; i++) {
        threads[i].written = NULL;
        threads[i].shown_count = 0;
    }
}

static bool may_be_shared(const void *address) {
    int owner = arena_thread_at(address);
    bool is_local = owner >= 0 && (const char *)address < arena_thread_locals((unsigned)owner);
    return !is_local && shadow_cell(address);
}

static bool is_tolerated(const void *address) {
    const explored_thread *reader = execution.current;
    return (reader->call != NO_CALL || reader->unlisted) &&
           execution.memory.tolerated_methods >> reader->call_kind & 1 && may_be_shared(address);
}

static bool overlap(const void *left, size_t left_size, const void *right, size_t right_size) {
    return (uintptr_t)left < (uintptr_t)right + right_size &&
           (uintptr_t)right < (uintptr_t)left + left_size;
}

static void swap_shown(const tolerant_thread *self) {
    for (size_t i = 0; i < self->shown_count; i++) {
        shown_value *shown = &self->shown[i];
        uint64_t held = (uint64_t)memory_read(shown->address, shown->size);
        memory_write(shown->address, shown->size, shown->other);
        shown->other = held;
    }
}

static void forget_shown(tolerant_thread *self, const void *address, size_t size) {
    for (size_t i = self->shown_count; i-- > 0;)
        if (overlap(self->shown[i].address, self->shown[i].size, address, size))
            self->shown[i] = self->shown[--self->shown_count];
}

/* The widest aligned piece that begins here and swallows no narrower location. */
static unsigned piece_at(const char *address, size_t left) {
    const cell *word = shadow_cell(address);
    if (!word)
        execution_fail(FINDING_CRASH, "it dereferences a wild pointer", NULL);
    const uint16_t *slots = word->locations + (uintptr_t)address % WORD;
    unsigned size = WORD;
    while (size > left || (uintptr_t)address % size)
        size /= 2;
    for (unsigned byte = 1; byte < size; byte++)
        while (byte < size && slots[byte] != slots[0])
            size /= 2;
    return size;
}

static uint64_t stand_in(atomic_op op) {
    /* Under sc every step acquires, but a plain read must not. */
    thread_view *view = &execution.current->view;
    vector_clock known = view->now;
    execution.memory.stands_in[running_thread] = true;
    uint64_t found = (uint64_t)take_step(&op);
    execution.memory.stands_in[running_thread] = false;
    view->now = clock_select(view->lane, view->now, known);
    return found;
}

static void store_written(tolerant_thread *self) {
    char *address = self->written;
    self->written = NULL;
    for (size_t at = 0; at < self->written_size; at++) {
        char wrote = address[at];
        address[at] = self->bytes[at];
        self->bytes[at] = wrote;
    }
    for (size_t at = 0, size; at < self->written_size; at += size) {
        size = piece_at(address + at, self->written_size - at);
        wide value = 0;
        memcpy(&value, self->bytes + at, size);
        value = memory_read(&value, (unsigned)size);
        if (value != memory_read(address + at, (unsigned)size))
            stand_in((atomic_op){.operand = value,
                                 .address = address + at,
                                 .pc = self->written_at,
                                 .kind = OP_STORE,
                                 .size = (uint8_t)size});
    }
}

void tolerated_settle_now(void) {
    tolerant_thread *self = &threads[running_thread];
    if (execution.memory.stands_in[running_thread])
        return;
    swap_shown(self);
    self->shown_count = 0;
    if (self->written)
        store_written(self);
}

void tolerated_abandon(void) {
    tolerant_thread *self = &threads[running_thread];
    if (!execution.memory.stands_in[running_thread])
        swap_shown(self);
    execution.memory.stands_in[running_thread] = false;
    self->written = NULL;
    self->shown_count = 0;
}

static void load_piece(tolerant_thread *self, char *address, unsigned size, const void *pc) {
    uint64_t found =
        stand_in((atomic_op){.address = address, .pc = pc, .kind = OP_LOAD, .size = (uint8_t)size});
    self->shown =
        reserve(self->shown, &self->shown_capacity, self->shown_count + 1, sizeof *self->shown);
    self->shown[self->shown_count++] = (shown_value){address, size, found};
}

bool tolerated_read(const void *address, size_t size, const void *pc) {
    if (!is_tolerated(address))
        return false;
    tolerant_thread *self = &threads[running_thread];
    swap_shown(self);
    forget_shown(self, address, size);
    /* A copy announces its write before its read, and that write is still to come. */
    if (self->written && memcmp(self->written, self->bytes, self->written_size) != 0)
        store_written(self);
    for (size_t at = 0, piece; at < size; at += piece) {
        piece = piece_at((const char *)address + at, size - at);
        load_piece(self, (char *)address + at, (unsigned)piece, pc);
    }
    swap_shown(self);
    return true;
}

bool tolerated_write(const void *address, size_t size, const void *pc) {
    if (!may_be_shared(address))
        return false;
    tolerant_thread *self = &threads[running_thread];
    swap_shown(self);
    forget_shown(self, address, size);
    if (self->written)
        store_written(self);
    swap_shown(self);
    self->bytes = reserve(self->bytes, &self->byte_capacity, size, 1);
    memcpy(self->bytes, address, size);
    self->written = (char *)address;
    self->written_size = size;
    self->written_at = pc;
    return true;
}

bool tolerated_step(const atomic_op *op) {
    if (op->wrote)
        return execution.memory.stands_in[running_thread];
    if (op->label || !is_tolerated(op->address))
        return false;
    explored_thread *reader = execution.current;
    reader->where->tolerated =
        clock_join(reader->where->tolerated, reader->view.now & reader->view.lane);
    return true;
}

unsigned tolerated_free(const heap_block *block, const vector_clock *now) {
    unsigned racing = 0;
    for (size_t at = 0; at < block->size; at++) {
        const cell *word = shadow_cell(block->start + at);
        uint16_t slot = word ? word->locations[at % WORD] : 0;
        racing |= slot ? clock_lanes_after(execution.memory.locations[slot].tolerated, *now) : 0;
    }
    return racing;
}
