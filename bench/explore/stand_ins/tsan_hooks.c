/* The functions that -fsanitize=thread makes the compiler call, in place of the sanitizer's. */
#include "explore/runtime/build.h"
#include "explore/runtime/x86_order.h"

#if RUNTIME_AVAILABLE

/* Set by prelude.h just before a weak compare-and-swap, which clang does not report as such. */
static bool next_cas_is_weak;

void gb_note_weak_cas(int weak) {
    next_cas_is_weak = weak;
}

static bool take_weak_note(void) {
    bool weak = next_cas_is_weak;
    next_cas_is_weak = false;
    return weak;
}

/* gcc may add lock-elision hints above the order. */
static uint8_t order_of(int order) {
    return (uint8_t)(order & 0xff);
}

static inline wide simple_step(op_kind kind, const volatile void *address, unsigned size,
                               wide operand, int order, const void *pc) {
    atomic_op op = {.operand = operand,
                    .address = (void *)address,
                    .pc = pc,
                    .kind = (uint8_t)kind,
                    .size = (uint8_t)size,
                    .order = order_of(order)};
    return take_step(&op);
}

static inline bool compare_and_swap(volatile void *address, unsigned size, wide *expected,
                                    wide desired, int order, int failure_order, bool weak,
                                    const void *pc) {
    if (size == 8 && active_engine->words.cas[weak] && !library.under_x86) {
        cas_result result =
            active_engine->words.cas[weak]((void *)address, (uint64_t)*expected, (uint64_t)desired,
                                           order_of(order), order_of(failure_order), pc);
        *expected = result.found;
        return result.wrote;
    }
    atomic_op op = {.operand = desired,
                    .expected = *expected,
                    .address = (void *)address,
                    .pc = pc,
                    .kind = OP_CAS,
                    .size = (uint8_t)size,
                    .order = order_of(order),
                    .failure_order = order_of(failure_order),
                    .weak = weak};
    *expected = take_step(&op);
    return op.wrote;
}

__attribute__((noinline)) static cas_result cas_word_generally(void *address, uint64_t expected,
                                                               uint64_t desired, int order,
                                                               int failure_order, bool weak,
                                                               const void *pc) {
    wide found = expected;
    bool wrote = compare_and_swap(address, 8, &found, desired, order, failure_order, weak, pc);
    return (cas_result){(uint64_t)found, wrote};
}

/* prelude.h sends C's compare-and-swap of 8 bytes here. */
cas_result gb_cas_word(void *address, uint64_t expected, uint64_t desired, int order,
                       int failure_order, bool weak) {
    if (!active_engine->words.cas[weak] || library.under_x86)
        return cas_word_generally(address, expected, desired, order, failure_order, weak,
                                  CALLER_PC);
    return active_engine->words.cas[weak](address, expected, desired, order_of(order),
                                          order_of(failure_order), CALLER_PC);
}

/* `expected` is plain memory, and may well be shared: `&node->next` is a common choice. */
static bool compare_and_swap_through(volatile void *address, unsigned size, void *expected,
                                     wide desired, int order, int failure_order, bool weak,
                                     const void *pc) {
    active_engine->access(expected, size, false, pc);
    wide found = memory_read(expected, size);
    if (compare_and_swap(address, size, &found, desired, order, failure_order, weak, pc))
        return true;
    active_engine->access(expected, size, true, pc);
    memory_write(expected, size, found);
    return false;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types
#define DEFINE_UPDATE(bits, type, name, kind)                                                      \
    type __tsan_atomic##bits##_##name(volatile type *address, type operand, int order) {           \
        return (type)simple_step(kind, address, sizeof(type), operand, order, CALLER_PC);          \
    }

#define DEFINE_CAS(bits, type, name, weak)                                                         \
    int __tsan_atomic##bits##_##name(volatile type *address, type *expected, type desired,         \
                                     int order, int failure_order) {                               \
        return compare_and_swap_through(address, sizeof(type), expected, desired, order,           \
                                        failure_order, weak, CALLER_PC);                           \
    }

/* clang's form tells success only by the value, so a spurious failure is left for prelude.h. */
#define DEFINE_ATOMICS(bits, type)                                                                 \
    type __tsan_atomic##bits##_load(const volatile type *address, int order) {                     \
        if (bits == 64 && active_engine->words.load && !library.under_x86)                         \
            return (type)active_engine->words.load((void *)address, order_of(order), CALLER_PC);   \
        return (type)simple_step(OP_LOAD, address, sizeof(type), 0, order, CALLER_PC);             \
    }                                                                                              \
    void __tsan_atomic##bits##_store(volatile type *address, type value, int order) {              \
        simple_step(OP_STORE, address, sizeof(type), value, order, CALLER_PC);                     \
    }                                                                                              \
    type __tsan_atomic##bits##_compare_exchange_val(volatile type *address, type expected,         \
                                                    type desired, int order, int failure_order) {  \
        wide found = expected;                                                                     \
        last_cas_wrote = compare_and_swap(address, sizeof(type), &found, desired, order,           \
                                          failure_order, take_weak_note(), CALLER_PC);             \
        return (type)found;                                                                        \
    }                                                                                              \
    DEFINE_UPDATE(bits, type, exchange, OP_EXCHANGE)                                               \
    DEFINE_UPDATE(bits, type, fetch_add, OP_ADD)                                                   \
    DEFINE_UPDATE(bits, type, fetch_sub, OP_SUB)                                                   \
    DEFINE_UPDATE(bits, type, fetch_and, OP_AND)                                                   \
    DEFINE_UPDATE(bits, type, fetch_or, OP_OR)                                                     \
    DEFINE_UPDATE(bits, type, fetch_xor, OP_XOR)                                                   \
    DEFINE_UPDATE(bits, type, fetch_nand, OP_NAND)                                                 \
    DEFINE_CAS(bits, type, compare_exchange_strong, false)                                         \
    DEFINE_CAS(bits, type, compare_exchange_weak, true)
// NOLINTEND(bugprone-macro-parentheses)

static bool last_cas_wrote;

int gb_cas_wrote(void) {
    return last_cas_wrote;
}

DEFINE_ATOMICS(8, uint8_t)
DEFINE_ATOMICS(16, uint16_t)
DEFINE_ATOMICS(32, uint32_t)
DEFINE_ATOMICS(64, uint64_t)
#ifdef __SIZEOF_INT128__
DEFINE_ATOMICS(128, wide)
#endif

void __tsan_atomic_thread_fence(int order) {
    simple_step(OP_FENCE, NULL, 0, 0, order, CALLER_PC);
}

void __tsan_atomic_signal_fence(int order) {
    (void)order;
}

/* libatomic's general forms, which compilers use for a type they think is under-aligned. */
static unsigned checked_size(size_t size, const void *pc) {
    if (size > sizeof(wide) || size & (size - 1))
        engine_fail(FINDING_UNSUPPORTED, pc, "it has an atomic object of %zu bytes", size);
    return (unsigned)size;
}

void WRAPPED(__atomic_load)(size_t size, void *address, void *found, int order) {
    unsigned bytes = checked_size(size, CALLER_PC);
    memory_write(found, bytes, simple_step(OP_LOAD, address, bytes, 0, order, CALLER_PC));
}

void WRAPPED(__atomic_store)(size_t size, void *address, void *value, int order) {
    unsigned bytes = checked_size(size, CALLER_PC);
    simple_step(OP_STORE, address, bytes, memory_read(value, bytes), order, CALLER_PC);
}

void WRAPPED(__atomic_exchange)(size_t size, void *address, void *value, void *found, int order) {
    unsigned bytes = checked_size(size, CALLER_PC);
    memory_write(
        found, bytes,
        simple_step(OP_EXCHANGE, address, bytes, memory_read(value, bytes), order, CALLER_PC));
}

bool WRAPPED(__atomic_compare_exchange)(size_t size, void *address, void *expected, void *desired,
                                        int order, int failure_order) {
    unsigned bytes = checked_size(size, CALLER_PC);
    return last_cas_wrote =
               compare_and_swap_through(address, bytes, expected, memory_read(desired, bytes),
                                        order, failure_order, take_weak_note(), CALLER_PC);
}

/* Its forms for one size, which take the same arguments as the sanitizer's. */
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types
#define DEFINE_SIZED_UPDATE(bytes, bits, type, name)                                               \
    type WRAPPED(__atomic_##name##_##bytes)(volatile type * address, type operand, int order)      \
        __attribute__((alias("__tsan_atomic" #bits "_" #name)));

#define DEFINE_SIZED(bytes, bits, type)                                                            \
    type WRAPPED(__atomic_load_##bytes)(const volatile type *address, int order)                   \
        __attribute__((alias("__tsan_atomic" #bits "_load")));                                     \
    void WRAPPED(__atomic_store_##bytes)(volatile type * address, type value, int order)           \
        __attribute__((alias("__tsan_atomic" #bits "_store")));                                    \
    bool WRAPPED(__atomic_compare_exchange_##bytes)(void *address, void *expected, type desired,   \
                                                    int order, int failure_order) {                \
        return last_cas_wrote =                                                                    \
                   compare_and_swap_through(address, bytes, expected, desired, order,              \
                                            failure_order, take_weak_note(), CALLER_PC);           \
    }                                                                                              \
    DEFINE_SIZED_UPDATE(bytes, bits, type, exchange)                                               \
    DEFINE_SIZED_UPDATE(bytes, bits, type, fetch_add)                                              \
    DEFINE_SIZED_UPDATE(bytes, bits, type, fetch_sub)                                              \
    DEFINE_SIZED_UPDATE(bytes, bits, type, fetch_and)                                              \
    DEFINE_SIZED_UPDATE(bytes, bits, type, fetch_or)                                               \
    DEFINE_SIZED_UPDATE(bytes, bits, type, fetch_xor)
// NOLINTEND(bugprone-macro-parentheses)

DEFINE_SIZED(4, 32, uint32_t)
DEFINE_SIZED(8, 64, uint64_t)
#ifdef __SIZEOF_INT128__
DEFINE_SIZED(16, 128, wide)
#endif

/* A volatile access is a plain one, except beside x86 assembly; see x86_hooks.c. */
#define DEFINE_ACCESS(prefix, how, size, writes)                                                   \
    void __tsan_##prefix##how##size(void *address) {                                               \
        if ((size) == 8 && active_engine->words.how)                                               \
            active_engine->words.how(address, CALLER_PC);                                          \
        else                                                                                       \
            active_engine->access(address, size, writes, CALLER_PC);                               \
    }                                                                                              \
    void __tsan_##prefix##volatile_##how##size(void *address)                                      \
        __attribute__((alias("__tsan_" #prefix #how #size)));

#define DEFINE_ACCESSES(size)                                                                      \
    DEFINE_ACCESS(, read, size, false)                                                             \
    DEFINE_ACCESS(, write, size, true)                                                             \
    DEFINE_ACCESS(unaligned_, read, size, false)                                                   \
    DEFINE_ACCESS(unaligned_, write, size, true)

DEFINE_ACCESSES(1)
DEFINE_ACCESSES(2)
DEFINE_ACCESSES(4)
DEFINE_ACCESSES(8)
DEFINE_ACCESSES(16)

void __tsan_read_range(void *address, size_t size) {
    if (size)
        active_engine->access(address, size, false, CALLER_PC);
}

void __tsan_write_range(void *address, size_t size) {
    if (size)
        active_engine->access(address, size, true, CALLER_PC);
}

void __tsan_vptr_read(void **slot) {
    active_engine->access(slot, sizeof *slot, false, CALLER_PC);
}

void __tsan_vptr_update(void **slot, void *vtable) {
    if (*slot != vtable)
        active_engine->access(slot, sizeof *slot, true, CALLER_PC);
}

void __tsan_init(void) {}

#endif
