/* Instrumented code calls our hooks, and the hooks call whichever engine is active: the explorer's,
 * the cache model's, or the passive one, which just does what it is asked. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __SIZEOF_INT128__
typedef unsigned __int128 wide;
#else
typedef uint64_t wide;
#endif

typedef enum {
    OP_LOAD,
    OP_STORE,
    OP_EXCHANGE,
    OP_ADD,
    OP_SUB,
    OP_AND,
    OP_OR,
    OP_XOR,
    OP_NAND,
    OP_CAS,
    OP_AWAIT, /* waits until ready(value, expected), then adds the operand */
    /* The rest touch no memory. */
    OP_FENCE,
    OP_CHOOSE, /* any number below the operand */
    OP_NOTHING,
} op_kind;

typedef struct {
    wide operand, expected;
    void *address;
    const void *pc;
    const char *label; /* the library call it models; such a step always sees the latest value */
    bool (*ready)(uint64_t value, uint64_t expected);
    uint8_t kind, size, order, failure_order; /* orders are __ATOMIC_* */
    bool weak;
    bool sees_latest; /* it reads, or writes after, the latest store and no other */
    bool timed;       /* an OP_AWAIT that the engine ends, once no other thread can move */
    /* Set by the engine. */
    bool wrote, expired;
    uint8_t stores_back; /* how far before the latest the store that it read lies */
    /* A hash of the caller's registers, where more than a function call keeps may be live. */
    uint32_t registers;
} atomic_op;

typedef enum {
    FINDING_NONE,
    FINDING_WRONG_RESULT,
    FINDING_RACE,
    FINDING_USE_AFTER_FREE,
    FINDING_OUT_OF_BOUNDS,
    FINDING_BAD_FREE,
    FINDING_LEAK,
    FINDING_CRASH,
    FINDING_ASSERTION,
    FINDING_INVARIANT,
    FINDING_DEADLOCK,
    FINDING_LIVELOCK,
    FINDING_FALSE_PROGRESS,
    FINDING_UNSUPPORTED, /* not a violation: the code does something we cannot follow */
    FINDING_LOCK_MISUSE,
    FINDING_DEAD_FRAME,
    FINDING_STARVATION,
    FINDING_TIMED_OUT,
    FINDING_LOAD_BUFFERING,
    FINDING_KINDS,
} finding_kind;

/* Legal, but suspect. */
static inline bool finding_is_warning(finding_kind kind) {
    return kind == FINDING_TIMED_OUT || kind == FINDING_LOAD_BUFFERING;
}

struct heap_block;

typedef struct {
    uint64_t found, wrote;
} cas_result;

/* Short ways in for the commonest operations on 8 bytes. Each does what `step` or `access` would.
 */
typedef struct {
    void (*read)(const void *address, const void *pc);
    void (*write)(const void *address, const void *pc);
    uint64_t (*load)(void *address, uint8_t order, const void *pc);
    cas_result (*cas[2])(void *address, uint64_t expected, uint64_t desired, uint8_t order,
                         uint8_t failure_order, const void *pc); /* strong, weak */
} word_operations;

typedef struct {
    /* Returns the value found, or the number chosen. */
    wide (*step)(atomic_op *op);
    void (*access)(const void *address, size_t size, bool write, const void *pc);
    void (*allocated)(const struct heap_block *block);
    void (*freeing)(const struct heap_block *block);
    void (*delay)(uint64_t nanoseconds); /* optional */
    uint64_t (*clock)(void);             /* optional; in nanoseconds */
    /* Does not return. */
    void (*fail)(finding_kind kind, const char *text, const void *pc);
    word_operations words; /* each optional */
} engine;

extern const engine *active_engine;
extern const engine passive_engine;
extern unsigned running_thread;

__attribute__((format(printf, 3, 4), noreturn, cold)) void
engine_fail(finding_kind kind, const void *pc, const char *format, ...);

/* Takes one span of the state that an execution has built up. */
typedef void (*state_visitor)(void *start, size_t size, void *context);

/* A plain access, which may be empty. */
static inline void engine_access(const void *address, size_t size, bool write, const void *pc) {
    if (size)
        active_engine->access(address, size, write, pc);
}

/* Carries out a step on memory as it stands; an OP_AWAIT must be ready. */
wide step_directly(atomic_op *op);

static inline wide memory_read(const void *address, unsigned size) {
    if (size == 8)
        return *(const volatile uint64_t *)address;
    if (size == 4)
        return *(const volatile uint32_t *)address;
    if (size == 1)
        return *(const volatile uint8_t *)address;
    if (size == 2)
        return *(const volatile uint16_t *)address;
    wide value;
    memcpy(&value, address, sizeof value);
    return value;
}

static inline void memory_write(void *address, unsigned size, wide value) {
    if (size == 8)
        *(volatile uint64_t *)address = (uint64_t)value;
    else if (size == 4)
        *(volatile uint32_t *)address = (uint32_t)value;
    else if (size == 1)
        *(volatile uint8_t *)address = (uint8_t)value;
    else if (size == 2)
        *(volatile uint16_t *)address = (uint16_t)value;
    else
        memcpy(address, &value, sizeof value);
}

static inline wide mask_of_size(unsigned size) {
    return size >= 8 ? (size == 8 ? UINT64_MAX : ~(wide)0) : ((uint64_t)1 << 8 * size) - 1;
}

/* What a writing step leaves where it found `old`. */
static inline wide op_written_value(const atomic_op *op, wide old) {
    if (op->kind == OP_CAS)
        return op->operand;
    switch (op->kind) {
    case OP_ADD:
    case OP_AWAIT:
        return (old + op->operand) & mask_of_size(op->size);
    case OP_SUB:
        return (old - op->operand) & mask_of_size(op->size);
    case OP_AND:
        return old & op->operand;
    case OP_OR:
        return old | op->operand;
    case OP_XOR:
        return old ^ op->operand;
    case OP_NAND:
        return ~(old & op->operand) & mask_of_size(op->size);
    default:
        return op->operand;
    }
}

static inline bool op_touches_memory(const atomic_op *op) {
    return op->kind < OP_FENCE;
}

static inline bool op_is_ready(const atomic_op *op) {
    return op->kind != OP_AWAIT || op->expired ||
           op->ready((uint64_t)memory_read(op->address, op->size), (uint64_t)op->expected);
}

#define CALLER_PC __builtin_return_address(0)

/* A plug-in is linked with --wrap for every function named like this; see mk/explore.mk. */
#define WRAPPED(name) __wrap_##name
/* A second name for a stand-in that is defined above it. */
#define WRAPPED_LIKE(name, original)                                                               \
    __typeof__(__wrap_##original) __wrap_##name __attribute__((alias("__wrap_" #original)))
