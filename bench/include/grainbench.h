/* grainbench plug-ins, for C11 and C++20. One file describes an object with a GB_* macro:
 *
 *     GB_STACK(.name = "my-stack", .create = create, .destroy = destroy, .push = push, .pop = pop);
 *
 * Values are in 1..GB_MAX_VALUE and keys in 1..key_range. `thread` is below config->threads, and no
 * two calls share one at a time. C++ wants the fields in the order they are declared here. */
#ifndef GRAINBENCH_H
#define GRAINBENCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef uint64_t gb_value;

#define GB_NONE ((gb_value)0) /* empty or absent */
#define GB_MAX_VALUE ((((gb_value)1) << 47) - 1)
#define GB_WAIT (~(gb_value)0) /* from a plain method that would have to wait */

/* The largest cache line that the target may have. */
#if defined(__s390x__)
#define GB_CACHE_LINE 256
#elif defined(__aarch64__) || defined(__powerpc64__)
#define GB_CACHE_LINE 128
#else
#define GB_CACHE_LINE 64
#endif

typedef struct gb_config {
    unsigned threads;
    size_t capacity; /* the most values held at once, calls in flight included */
    uint64_t key_range;
} gb_config;

#define GB_FIRST_FIELDS_                                                                           \
    const char *name;                                                                              \
    void *(*create)(const gb_config *config);                                                      \
    void (*destroy)(void *self)

/* Optional for every type:
 *   summary       one line for `list`
 *   condition     as for --condition: "quiescent", "has=monotonic"; default "linearizable".
 *                 "none" promises nothing: a sweep does not rank it, and refine uses the default
 *   progress      "wait-free", "lock-free", "obstruction-free", "starvation-free" or "blocking"
 *                 (the default)
 *   reference     a reference of this type from `list`; default the type's usual one
 *   thread_start  runs on a thread before its calls, and thread_stop after them; an index that was
 *                 stopped may be started again
 *   invariant     NULL while it holds, otherwise what is wrong; the explorer calls it between
 *                 atomic steps with every thread frozen, so it must neither write nor wait
 *   role          "impl" (the default), "peer" or "faulty"; it never affects a verdict
 *   statistic     a figure of the object's own, read after a round and named by statistic_name
 *   single_caller groups of methods, parted by ";". For the object's life, one thread with one
 *                 index makes all calls of a group: "enqueue; dequeue", "dequeue", "push,pop"
 *   bound         how many values this container holds. It refuses an add when it holds that
 *                 many, and config->capacity is then only a hint
 *   waits         methods that wait where they would otherwise refuse or find nothing
 *   tolerate_races  methods whose plain reads may race with writes by design, as in a sequence
 *                 lock. Those reads and writes count as relaxed accesses, word by word */
#define GB_OPTIONAL_FIELDS_                                                                        \
    const char *summary;                                                                           \
    const char *condition;                                                                         \
    const char *progress;                                                                          \
    const char *reference;                                                                         \
    void (*thread_start)(void *self, unsigned thread);                                             \
    void (*thread_stop)(void *self, unsigned thread);                                              \
    const char *(*invariant)(void *self);                                                          \
    const char *role;                                                                              \
    const char *statistic_name;                                                                    \
    double (*statistic)(void *self);                                                               \
    const char *single_caller;                                                                     \
    size_t (*bound)(void *self);                                                                   \
    const char *waits;                                                                             \
    const char *tolerate_races

/* May call the stack it is visiting, with the same `thread`. */
typedef void (*gb_visitor)(void *context, gb_value value);

typedef struct gb_stack {
    GB_FIRST_FIELDS_;
    bool (*push)(void *self, unsigned thread, gb_value value);
    gb_value (*pop)(void *self, unsigned thread);
    /* Optional: visits, top first, what the stack held at one instant before the first visit. */
    void (*iter)(void *self, unsigned thread, gb_visitor visit, void *context);
    GB_OPTIONAL_FIELDS_;
} gb_stack;

/* With .reference = "mksync-blocking-queue", dequeue waits for a value. */
typedef struct gb_queue {
    GB_FIRST_FIELDS_;
    bool (*enqueue)(void *self, unsigned thread, gb_value value);
    gb_value (*dequeue)(void *self, unsigned thread);
    gb_value (*size)(void *self, unsigned thread); /* optional */
    GB_OPTIONAL_FIELDS_;
} gb_queue;

/* A work-stealing deque. One thread, its owner, calls push and pop; pop takes the newest value and
 * steal the oldest. If steal gives up when it loses a race, say .condition = "steal=may-fail". */
typedef struct gb_deque {
    GB_FIRST_FIELDS_;
    bool (*push)(void *self, unsigned thread, gb_value value);
    gb_value (*pop)(void *self, unsigned thread);
    gb_value (*steal)(void *self, unsigned thread);
    GB_OPTIONAL_FIELDS_;
} gb_deque;

/* poll takes the largest value. One that gives the smallest can store GB_MAX_VALUE + 1 - value. */
typedef struct gb_priority_queue {
    GB_FIRST_FIELDS_;
    bool (*insert)(void *self, unsigned thread, gb_value value);
    gb_value (*poll)(void *self, unsigned thread);
    gb_value (*peek)(void *self, unsigned thread); /* optional */
    GB_OPTIONAL_FIELDS_;
} gb_priority_queue;

/* A queue that can be closed, more than once. After that send returns false. receive waits for a
 * value, and returns GB_NONE once the channel is closed and empty. At its .bound send returns false
 * too, unless .waits = "send". */
typedef struct gb_channel {
    GB_FIRST_FIELDS_;
    bool (*send)(void *self, unsigned thread, gb_value value);
    gb_value (*receive)(void *self, unsigned thread);
    void (*close)(void *self, unsigned thread);
    GB_OPTIONAL_FIELDS_;
} gb_channel;

/* put and remove return the key's previous value. */
typedef struct gb_map {
    GB_FIRST_FIELDS_;
    gb_value (*put)(void *self, unsigned thread, gb_value key, gb_value value);
    gb_value (*get)(void *self, unsigned thread, gb_value key);
    gb_value (*remove)(void *self, unsigned thread, gb_value key);
    bool (*has)(void *self, unsigned thread, gb_value value); /* optional */
    GB_OPTIONAL_FIELDS_;
    /* Optional: returns the value that the key keeps, or GB_NONE if it had none and took this. */
    gb_value (*put_if_absent)(void *self, unsigned thread, gb_value key, gb_value value);
    bool ordered; /* it keeps its keys in order, so a hash table is not its rival */
} gb_map;

/* add and remove return whether they changed the set. */
typedef struct gb_set {
    GB_FIRST_FIELDS_;
    bool (*add)(void *self, unsigned thread, gb_value key);
    bool (*remove)(void *self, unsigned thread, gb_value key);
    bool (*contains)(void *self, unsigned thread, gb_value key);
    GB_OPTIONAL_FIELDS_;
    /* Optional: how many keys it holds from `low` to `high`, both included. */
    gb_value (*count_range)(void *self, unsigned thread, gb_value low, gb_value high);
    bool ordered; /* it keeps its keys in order, so a hash table is not its rival */
} gb_set;

/* Starts at 0; increment returns the previous count. */
typedef struct gb_counter {
    GB_FIRST_FIELDS_;
    gb_value (*increment)(void *self, unsigned thread);
    gb_value (*read)(void *self, unsigned thread); /* optional */
    GB_OPTIONAL_FIELDS_;
} gb_counter;

/* Starts false. */
typedef struct gb_flag {
    GB_FIRST_FIELDS_;
    void (*flip)(void *self, unsigned thread);
    bool (*read)(void *self, unsigned thread);
    GB_OPTIONAL_FIELDS_;
} gb_flag;

/* cinc adds one only while the flag, 0 or 1, is set. Both start at 0. */
typedef struct gb_conditional_counter {
    GB_FIRST_FIELDS_;
    void (*cinc)(void *self, unsigned thread);
    void (*set_flag)(void *self, unsigned thread, gb_value bit);
    gb_value (*get)(void *self, unsigned thread);
    GB_OPTIONAL_FIELDS_;
} gb_conditional_counter;

/* A cell that starts at 0. choose clears it and returns either answer. */
typedef struct gb_choice {
    GB_FIRST_FIELDS_;
    bool (*choose)(void *self, unsigned thread);
    void (*write)(void *self, unsigned thread, gb_value value);
    gb_value (*read)(void *self, unsigned thread);
    GB_OPTIONAL_FIELDS_;
} gb_choice;

/* Only the thread that holds the lock releases it. */
typedef struct gb_lock {
    GB_FIRST_FIELDS_;
    void (*acquire)(void *self, unsigned thread);
    void (*release)(void *self, unsigned thread);
    GB_OPTIONAL_FIELDS_;
} gb_lock;

/* A reader-writer lock. A thread holds it once at most, and releases it as it acquired it. */
typedef struct gb_rw_lock {
    GB_FIRST_FIELDS_;
    void (*acquire)(void *self, unsigned thread);
    void (*release)(void *self, unsigned thread);
    void (*acquire_shared)(void *self, unsigned thread);
    void (*release_shared)(void *self, unsigned thread);
    GB_OPTIONAL_FIELDS_;
} gb_rw_lock;

#define GB_WIDE_WORDS 4

/* A register of GB_WIDE_WORDS words, all 0 at first, that are written and read together. */
typedef struct gb_wide_register {
    GB_FIRST_FIELDS_;
    void (*write)(void *self, unsigned thread, const gb_value *words);
    void (*read)(void *self, unsigned thread, gb_value *words);
    GB_OPTIONAL_FIELDS_;
} gb_wide_register;

/* exchange returns a concurrent caller's value, or GB_NONE when it met nobody. */
typedef struct gb_exchanger {
    GB_FIRST_FIELDS_;
    gb_value (*exchange)(void *self, unsigned thread, gb_value value);
    GB_OPTIONAL_FIELDS_;
} gb_exchanger;

/* flip2 flips a bit, at first 0, twice and returns the sum of the two values it found. */
typedef struct gb_flip2 {
    GB_FIRST_FIELDS_;
    gb_value (*flip2)(void *self, unsigned thread);
    GB_OPTIONAL_FIELDS_;
} gb_flip2;

/* A client of your own, with no reference. --program 'run(1) || run(2)' explores its parts, lists
 * what they can return, and reports races, failed assertions and the like. */
typedef struct gb_scenario {
    GB_FIRST_FIELDS_;
    gb_value (*run)(void *self, unsigned thread, gb_value part);
    GB_OPTIONAL_FIELDS_;
} gb_scenario;

/* An object of any other shape describes its own methods, up to 16 of them:
 *
 *     .methods = {{"send(value) -> bool", send_value, plain_send}, {"close()", close, plain_close}}
 *
 * A method has up to 4 arguments, each a `value`, a `key` or a `number`. Its result is a `value`
 * (or GB_NONE), a `number`, a `bool`, or absent.
 *
 * The plain methods are ordinary sequential code on what create_plain returns, and mkSync of them
 * is the reference. One that would have to wait returns GB_WAIT and changes nothing. With no plain
 * methods the reference is the object itself, called one call at a time. */
typedef gb_value (*gb_method)(void *self, unsigned thread, const gb_value *arguments);

typedef struct gb_described_method {
    const char *signature;
    gb_method call;
    gb_method plain;
} gb_described_method;

/* More than an object may have, since a C compiler only warns when it drops the excess. */
#define GB_METHOD_SLOTS_ 32

typedef struct gb_object {
    GB_FIRST_FIELDS_;
    gb_described_method methods[GB_METHOD_SLOTS_];
    void *(*create_plain)(const gb_config *config);
    void (*destroy_plain)(void *self);
    GB_OPTIONAL_FIELDS_;
    /* Optional, for faster checking: equal only for plain states that behave alike. */
    uint64_t (*hash_plain)(void *self);
} gb_object;

/* Replicated data types. Each thread is a replica: a call touches only the state of replica
 * `thread`, and replicas learn of each other only by messages, which are arrays of words.
 *
 *   send      writes a message for every other replica, with gb_message_extend
 *   receive   merges another replica's message; `words` is gone once it returns
 *   op_based  false: a message carries every update its sender knows of; true: only the sender's
 *             own updates since its previous message
 *   delivery  what it needs of the network: "any" (loss, duplication and reordering; the default),
 *             "exactly-once" (in any order; the default if op_based) or "causal" (exactly once,
 *             after every message that the sender had sent or received)
 *
 * Their default condition is "replicated". */
typedef struct gb_message gb_message;

/* Adds `count` words for the caller to fill in. They may move at the next call. */
gb_value *gb_message_extend(gb_message *message, size_t count);

#define GB_REPLICA_FIELDS_                                                                         \
    void (*send)(void *self, unsigned thread, gb_message *message);                                \
    void (*receive)(void *self, unsigned thread, const gb_value *words, size_t count);             \
    bool op_based;                                                                                 \
    const char *delivery

/* read returns the number of visible increments. */
typedef struct gb_replicated_counter {
    GB_FIRST_FIELDS_;
    void (*increment)(void *self, unsigned thread);
    gb_value (*read)(void *self, unsigned thread);
    GB_REPLICA_FIELDS_;
    GB_OPTIONAL_FIELDS_;
} gb_replicated_counter;

/* read returns the visible write with the highest timestamp, or GB_NONE. Timestamps are positive
 * and unique, but need not rise. */
typedef struct gb_replicated_register {
    GB_FIRST_FIELDS_;
    void (*write)(void *self, unsigned thread, gb_value value, gb_value timestamp);
    gb_value (*read)(void *self, unsigned thread);
    GB_REPLICA_FIELDS_;
    GB_OPTIONAL_FIELDS_;
} gb_replicated_register;

/* read visits the value of each visible write that no other visible write saw. Order and
 * repetition do not matter, and the visitor does not call the register. */
typedef struct gb_multi_value_register {
    GB_FIRST_FIELDS_;
    void (*write)(void *self, unsigned thread, gb_value value);
    void (*read)(void *self, unsigned thread, gb_visitor visit, void *context);
    GB_REPLICA_FIELDS_;
    GB_OPTIONAL_FIELDS_;
} gb_multi_value_register;

/* Holds a key while some visible add of it was seen by no visible remove of it. read visits the
 * keys it holds, as a multi-value register's does its values. */
typedef struct gb_replicated_set {
    GB_FIRST_FIELDS_;
    void (*add)(void *self, unsigned thread, gb_value key);
    void (*remove)(void *self, unsigned thread, gb_value key);
    bool (*contains)(void *self, unsigned thread, gb_value key);
    void (*read)(void *self, unsigned thread, gb_visitor visit, void *context);
    GB_REPLICA_FIELDS_;
    GB_OPTIONAL_FIELDS_;
} gb_replicated_set;

#define GB_STACK(...) GB_REGISTER_("stack", gb_stack, __VA_ARGS__)
#define GB_QUEUE(...) GB_REGISTER_("queue", gb_queue, __VA_ARGS__)
#define GB_DEQUE(...) GB_REGISTER_("deque", gb_deque, __VA_ARGS__)
#define GB_PRIORITY_QUEUE(...) GB_REGISTER_("priority-queue", gb_priority_queue, __VA_ARGS__)
#define GB_CHANNEL(...) GB_REGISTER_("channel", gb_channel, __VA_ARGS__)
#define GB_MAP(...) GB_REGISTER_("map", gb_map, __VA_ARGS__)
#define GB_SET(...) GB_REGISTER_("set", gb_set, __VA_ARGS__)
#define GB_COUNTER(...) GB_REGISTER_("counter", gb_counter, __VA_ARGS__)
#define GB_FLAG(...) GB_REGISTER_("flag", gb_flag, __VA_ARGS__)
#define GB_CONDITIONAL_COUNTER(...)                                                                \
    GB_REGISTER_("conditional-counter", gb_conditional_counter, __VA_ARGS__)
#define GB_CHOICE(...) GB_REGISTER_("choice", gb_choice, __VA_ARGS__)
#define GB_LOCK(...) GB_REGISTER_("lock", gb_lock, __VA_ARGS__)
#define GB_RW_LOCK(...) GB_REGISTER_("rw-lock", gb_rw_lock, __VA_ARGS__)
#define GB_WIDE_REGISTER(...) GB_REGISTER_("wide-register", gb_wide_register, __VA_ARGS__)
#define GB_EXCHANGER(...) GB_REGISTER_("exchanger", gb_exchanger, __VA_ARGS__)
#define GB_FLIP2(...) GB_REGISTER_("flip2", gb_flip2, __VA_ARGS__)
#define GB_SCENARIO(...) GB_REGISTER_("scenario", gb_scenario, __VA_ARGS__)
#define GB_OBJECT(...) GB_REGISTER_("object", gb_object, __VA_ARGS__)
#define GB_REPLICATED_COUNTER(...)                                                                 \
    GB_REGISTER_("replicated-counter", gb_replicated_counter, __VA_ARGS__)
#define GB_REPLICATED_REGISTER(...)                                                                \
    GB_REGISTER_("replicated-register", gb_replicated_register, __VA_ARGS__)
#define GB_MULTI_VALUE_REGISTER(...)                                                               \
    GB_REGISTER_("multi-value-register", gb_multi_value_register, __VA_ARGS__)
#define GB_REPLICATED_SET(...) GB_REGISTER_("replicated-set", gb_replicated_set, __VA_ARGS__)

/* A random number below `bound`. The explorer tries every one, so keep `bound` small. */
unsigned gb_choose(unsigned bound);

/* Waits for `count` spin-loop hints. The explorer skips the wait and the cache model charges it. */
#ifdef GB_INSTRUMENTED
void gb_pause(unsigned count);
#else
static inline void gb_pause(unsigned count) {
    for (; count > 0; count--) {
#if defined(__x86_64__) || defined(__i386__)
        __builtin_ia32_pause();
#elif defined(__aarch64__)
        __asm__ volatile("yield");
#else
        __asm__ volatile("");
#endif
    }
}
#endif

/* What follows serves the macros. The size lets a later release load a plug-in built today. */
void gb_register(const char *type, const void *description, size_t size);

#define GB_JOIN_(left, right) left##right
#define GB_UNIQUE_(prefix, number) GB_JOIN_(prefix, number)

/* In C++ a description may use the file's earlier globals, so it must be made after them. */
#ifdef __cplusplus
#define GB_ON_LOAD_(number)                                                                        \
    static void GB_UNIQUE_(gb_register_, number)() noexcept;                                       \
    [[maybe_unused]] static const bool GB_UNIQUE_(gb_registered_, number) =                        \
        (GB_UNIQUE_(gb_register_, number)(), true);                                                \
    static void GB_UNIQUE_(gb_register_, number)() noexcept
#else
#define GB_ON_LOAD_(number)                                                                        \
    __attribute__((constructor)) static void GB_UNIQUE_(gb_register_, number)(void)
#endif

#define GB_REGISTER_(type, description_type, ...)                                                  \
    _Pragma("GCC diagnostic push")                                                                 \
        _Pragma("GCC diagnostic ignored \"-Wmissing-field-initializers\"")                         \
            GB_ON_LOAD_(__COUNTER__) {                                                             \
        const description_type gb_description = {__VA_ARGS__};                                     \
        gb_register(type, &gb_description, sizeof gb_description);                                 \
    }                                                                                              \
    _Pragma("GCC diagnostic pop") struct gb_unused_

#ifdef __cplusplus
}
#endif

#endif
