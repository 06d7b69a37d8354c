/* Code written for x86 counts on a volatile access being one move, and often ends a critical
 * section with a plain store. So volatile accesses are steps too, and so are plain ones to a word
 * that assembly or a volatile access has touched. The compiler announces such an access and then
 * makes it itself, so the hook's work is finished, or settled, before the next call or return. */
#include "explore/stand_ins/x86_hooks.h"

#include <dlfcn.h>

#include "base/random.h"
#include "explore/runtime/arena.h"
#include "explore/runtime/x86_mailbox.h"
#include "explore/runtime/x86_order.h"
#include "explore/stand_ins/services.h"
#include "explore/stand_ins/time_hooks.h"

enum { MARK_BYTES = 4, MOST_MARKS = 1 << 22, SAVED_REGISTERS = 9 };

/* A sparse set (Briggs and Torczon, 1993), so that emptying it is free. */
static uint32_t *marks, *place_in_marks;
static struct { uint32_t count, placed; } marked;

static struct {
    void *address;
    const void *pc;
    uint64_t contents; /* what the memory held when the access was announced */
    uint8_t size;
    bool writes;
} unsettled;

bool x86_open(failure *why) {
    library.under_x86 = dlsym(library.handle, X86_MODEL_MARK);
    if (!library.under_x86)
        return true;
    size_t words = ((size_t)(arena.end - arena.start) + library.data_size) / MARK_BYTES + 2;
    place_in_marks = arena_map_sparse(words * sizeof *place_in_marks);
    marks = arena_map_sparse(MOST_MARKS * sizeof *marks);
    library.mailbox = dlsym(library.handle, X86_MAILBOX);
    return (marks && place_in_marks) || fail_with(why, "cannot reserve address space");
}

void x86_reset(void) {
    marked.count = marked.placed = 0;
    x86_order_reset();
}

void x86_visit_state(state_visitor visit, void *context) {
    marked.placed = 0; /* place_in_marks is too large to visit, so it is filled in again */
    visit(&marked, sizeof marked, context);
    visit(marks, marked.count * sizeof *marks, context);
    x86_order_visit_state(visit, context);
}

static bool can_be_shared(const void *address) {
    return arena_has(address) || library_data_has(address);
}

static uint32_t word_number(const char *address) {
    if (arena_has(address))
        return (uint32_t)((size_t)(address - arena.start) / MARK_BYTES);
    return (uint32_t)((size_t)(arena.end - arena.start) / MARK_BYTES +
                      (uintptr_t)address / MARK_BYTES - (uintptr_t)library.data / MARK_BYTES);
}

static bool is_marked(const void *address) {
    for (; marked.placed < marked.count; marked.placed++)
        place_in_marks[marks[marked.placed]] = marked.placed;
    uint32_t word = word_number(address), place = place_in_marks[word];
    return place < marked.count && marks[place] == word;
}

static void mark(const char *address, size_t size) {
    for (const char *at = address; library.mailbox && at < address + size; at += MARK_BYTES)
        if (can_be_shared(at) && !is_marked(at) && marked.count < MOST_MARKS)
            marks[marked.count++] = word_number(at);
}

static wide step_as(op_kind kind, atomic_op op, wide operand) {
    op.kind = (uint8_t)kind;
    op.operand = operand & mask_of_size(op.size);
    op.expected &= mask_of_size(op.size);
    op.order = kind == OP_FENCE ? __ATOMIC_SEQ_CST : __ATOMIC_RELAXED;
    if (kind == OP_LOAD && !can_be_shared(op.address))
        return memory_read(op.address, op.size); /* a constant */
    mark(op.address, op.size);
    return x86_step(&op);
}

static void settle(void) {
    if (!library.mailbox || !library.mailbox->is_unsettled)
        return;
    library.mailbox->is_unsettled = false;
    wide written = memory_read(unsettled.address, unsettled.size);
    memory_write(unsettled.address, unsettled.size, unsettled.contents);
    atomic_op op = {.address = unsettled.address, .pc = unsettled.pc, .size = unsettled.size};
    if (unsettled.writes)
        step_as(OP_STORE, op, written);
}

static wide negate(atomic_op op) {
    for (;;) {
        op.expected = step_as(OP_LOAD, op, 0);
        if (step_as(OP_CAS, op, -op.expected) == op.expected)
            return op.expected;
    }
}

/* The offset is signed, and may lead out of the operand. */
static bool step_on_bit(op_kind kind, bool locked, atomic_op op, uint64_t offset) {
    unsigned bits = 8U * op.size;
    int64_t signed_offset = (int64_t)(offset << (64 - bits)) >> (64 - bits);
    op.address = (char *)op.address + (signed_offset >> __builtin_ctz(bits)) * op.size;
    wide bit = (wide)1 << offset % bits, operand = kind == OP_AND ? ~bit : bit;
    wide found = step_as(locked ? kind : OP_LOAD, op, operand);
    if (!locked && kind != OP_LOAD)
        step_as(OP_STORE, op,
                op_written_value(&(atomic_op){.kind = (uint8_t)kind, .operand = operand}, found));
    return found & bit;
}

static wide carry_out(const x86_mailbox *request, atomic_op op) {
    wide operand = memory_read(request->operand, sizeof(wide));
    switch ((x86_action)request->action) {
    case X86_STEP:
        return step_as(request->kind, op, operand);
    case X86_STORE_SLOT:
        return step_as(OP_STORE, op, memory_read(request->slot, sizeof(wide)));
    case X86_NEGATE:
        return negate(op);
    case X86_BIT:
    case X86_UNLOCKED_BIT:
        return step_on_bit(request->kind, request->action == X86_BIT, op, (uint64_t)operand);
    case X86_READ_COUNTER:
        return time_read_counter(op.pc);
    case X86_CALL_UNSEEN:
        services_note_caveat(request->address);
        break;
    case X86_CALL_REFUSED:
        engine_fail(FINDING_UNSUPPORTED, NULL, "%s", (const char *)request->address);
    case X86_SETTLE:
        break;
    }
    return 0;
}

void gb_x86_request(x86_mailbox *box, const void *pc, const uint64_t registers[SAVED_REGISTERS]) {
    const x86_mailbox request = *box;
    settle();
    uint64_t hash = 0;
    for (size_t i = 0; i < SAVED_REGISTERS; i++)
        hash = hash_step(hash, registers[i]);
    atomic_op op = {.expected = memory_read(request.expected, sizeof(wide)),
                    .address = request.size ? request.address : NULL,
                    .pc = pc,
                    .size = request.size,
                    .registers = (uint32_t)(hash >> 32)};
    wide found = carry_out(&request, op);
    *box = (x86_mailbox){.address = op.address};
    memory_write(box->slot, sizeof(wide), found);
}

static void announce(void *address, uint8_t size, bool writes, bool is_volatile, const void *pc) {
    if (!library.mailbox || (uintptr_t)address % size || !can_be_shared(address) ||
        !(is_volatile || is_marked(address))) {
        active_engine->access(address, size, writes, pc);
        return;
    }
    wide seen = 0;
    if (!writes)
        seen = step_as(OP_LOAD, (atomic_op){.address = address, .pc = pc, .size = size}, 0);
    unsettled.address = address;
    unsettled.pc = pc;
    unsettled.contents = (uint64_t)memory_read(address, size);
    unsettled.size = size;
    unsettled.writes = writes;
    library.mailbox->is_unsettled = writes || seen != unsettled.contents;
    if (!writes)
        memory_write(address, size, seen);
}

#define DEFINE_ACCESS(name, size, writes, is_volatile)                                             \
    void gb_x86_##name##size(void *address) {                                                      \
        announce(address, size, writes, is_volatile, CALLER_PC);                                   \
    }

#define DEFINE_ACCESSES(size)                                                                      \
    DEFINE_ACCESS(read, size, false, false)                                                        \
    DEFINE_ACCESS(write, size, true, false)                                                        \
    DEFINE_ACCESS(volatile_read, size, false, true)                                                \
    DEFINE_ACCESS(volatile_write, size, true, true)

DEFINE_ACCESSES(1)
DEFINE_ACCESSES(2)
DEFINE_ACCESSES(4)
DEFINE_ACCESSES(8)
