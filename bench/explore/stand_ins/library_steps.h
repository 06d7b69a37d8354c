/* The steps from which the stand-ins for the C library's calls are made. */
#pragma once

#include "explore/runtime/x86_order.h"

/* One step of a modelled library call, on a 32-bit word. */
static inline uint32_t library_step(const char *label, const void *pc, op_kind kind, void *word,
                                    uint32_t operand, int order) {
    atomic_op op = {.operand = operand,
                    .address = word,
                    .pc = pc,
                    .label = label,
                    .kind = (uint8_t)kind,
                    .size = 4,
                    .order = (uint8_t)order};
    return (uint32_t)take_step(&op);
}

/* Waits until ready(*word, expected), then adds to the word and acquires. */
static inline atomic_op library_wait_op(const char *label, const void *pc, void *word,
                                        bool (*ready)(uint64_t, uint64_t), uint32_t expected,
                                        uint32_t added) {
    return (atomic_op){.operand = added,
                       .expected = expected,
                       .address = word,
                       .pc = pc,
                       .label = label,
                       .ready = ready,
                       .kind = OP_AWAIT,
                       .size = 4,
                       .order = __ATOMIC_ACQUIRE};
}

static inline uint32_t library_await(const char *label, const void *pc, void *word,
                                     bool (*ready)(uint64_t, uint64_t), uint32_t expected,
                                     uint32_t added) {
    atomic_op op = library_wait_op(label, pc, word, ready, expected, added);
    return (uint32_t)take_step(&op);
}

static inline atomic_op library_try_op(const char *label, const void *pc, void *word,
                                       uint32_t expected, uint32_t desired) {
    return (atomic_op){.operand = desired,
                       .expected = expected,
                       .address = word,
                       .pc = pc,
                       .label = label,
                       .kind = OP_CAS,
                       .size = 4,
                       .order = __ATOMIC_ACQUIRE};
}

static inline bool library_try(const char *label, const void *pc, void *word, uint32_t expected,
                               uint32_t desired) {
    atomic_op op = library_try_op(label, pc, word, expected, desired);
    take_step(&op);
    return op.wrote;
}

static inline bool is_equal(uint64_t value, uint64_t expected) {
    return value == expected;
}
static inline bool is_different(uint64_t value, uint64_t expected) {
    return value != expected;
}
static inline bool is_greater(uint64_t value, uint64_t expected) {
    return value > expected;
}
static inline bool is_less(uint64_t value, uint64_t expected) {
    return value < expected;
}
