/* Objects that only lend their references to histories. */
#include <grainbench.h>
#include <stdlib.h>

#ifndef FEE
#define FEE 0
#endif

enum { FATAL_AMOUNT = 99 };

typedef struct {
    uint64_t keys;
    gb_value balances[];
} ledger;

static void *create(const gb_config *config) {
    ledger *book = calloc(1, sizeof *book + (config->key_range + 1) * sizeof(gb_value));
    book->keys = config->key_range;
    return book;
}

static gb_value move(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    gb_value *balances = ((ledger *)self)->balances;
    if (arguments[3] == FATAL_AMOUNT)
        abort();
    if (arguments[0] == arguments[1]) {
        balances[arguments[0]] -= balances[arguments[0]] > 0;
        return false;
    }
    balances[arguments[0]] += arguments[2];
    balances[arguments[1]] += arguments[3] + FEE;
    return true;
}

static gb_value credit(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    return ++((ledger *)self)->balances[arguments[0]];
}

static gb_value balance(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    return ((ledger *)self)->balances[arguments[0]];
}

static gb_value total(void *self, unsigned thread, const gb_value *arguments) {
    (void)arguments;
    gb_value sum = 0;
    for (gb_value key = 1; key <= ((ledger *)self)->keys; key++)
        sum += balance(self, thread, &key);
    return sum;
}

static gb_value reset(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    (void)arguments;
    for (gb_value key = 1; key <= ((ledger *)self)->keys; key++)
        ((ledger *)self)->balances[key] = 0;
    return 0;
}

/* `method` is also the heading of the column that holds it. */
GB_OBJECT(.name = "ledger", .create = create, .destroy = free,
          .methods = {{"move(key, key, number, number) -> bool", move, move},
                      {"credit(key)", credit, credit},
                      {"method(key) -> number", balance, balance},
                      {"total() -> number", total, total},
                      {"reset()", reset, reset}},
          .create_plain = create, .destroy_plain = free);

static bool enqueue(void *self, unsigned thread, gb_value value) {
    (void)thread;
    gb_value *slot = ((ledger *)self)->balances;
    return !*slot && (*slot = value);
}

static gb_value dequeue(void *self, unsigned thread) {
    (void)thread;
    gb_value *slot = ((ledger *)self)->balances, value = *slot;
    *slot = GB_NONE;
    return value;
}

static size_t bound(void *self) {
    (void)self;
    return 1;
}

GB_QUEUE(.name = "slot", .create = create, .destroy = free, .enqueue = enqueue, .dequeue = dequeue,
         .condition = "dequeue=may-fail", .bound = bound);

enum { SLOTS = 1024 };

typedef struct {
    size_t head, tail;
    gb_value slots[SLOTS];
} line;

static void *create_line(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(line));
}

static gb_value put(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    line *held = self;
    if (held->tail - held->head == SLOTS)
        return false;
    held->slots[held->tail++ % SLOTS] = arguments[0];
    return true;
}

static gb_value take_oldest(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    (void)arguments;
    line *held = self;
    return held->head < held->tail ? held->slots[held->head++ % SLOTS] : GB_NONE;
}

static gb_value take_newest(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    (void)arguments;
    line *held = self;
    return held->head < held->tail ? held->slots[--held->tail % SLOTS] : GB_NONE;
}

GB_OBJECT(.name = "line", .create = create_line, .destroy = free,
          .methods = {{"put(value) -> bool", put, put},
                      {"oldest() -> value", take_oldest, take_oldest},
                      {"newest() -> value", take_newest, take_newest}},
          .create_plain = create_line, .destroy_plain = free);
