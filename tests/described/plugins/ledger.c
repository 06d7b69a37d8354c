/* Accounts behind a lock each, as a GB_OBJECT. -DFAULT=NAME plants a fault in the object or in its
 * plain version; -DMETHODS and -DFIELDS replace parts of the description. */
#include <grainbench.h>
#include <pthread.h>
#include <stdlib.h>

enum { SOUND, PAYS_LATE, PLAIN_CRASHES, PLAIN_CRASHES_RARELY, PLAIN_DRIFTS, PLAIN_SPINS, CRASHES };
#ifndef FAULT
#define FAULT SOUND
#endif

enum { ACCOUNTS = 2, OPENING_BALANCE = 3 };

typedef struct {
    gb_value balances[ACCOUNTS], last_note;
} books;

typedef struct {
    books kept;
    pthread_mutex_t locks[ACCOUNTS];
} ledger;

static void *create_plain(const gb_config *config) {
    (void)config;
    books *kept = calloc(1, sizeof *kept);
    for (int i = 0; kept && i < ACCOUNTS; i++)
        kept->balances[i] = OPENING_BALANCE;
    return kept;
}

static gb_value plain_transfer(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    books *kept = self;
    if (FAULT == PLAIN_CRASHES ||
        (FAULT == PLAIN_CRASHES_RARELY && arguments[3] > (gb_value)1 << 40))
        abort();
    if (kept->balances[arguments[0] % ACCOUNTS] < arguments[2])
        return false;
    kept->balances[arguments[0] % ACCOUNTS] -= arguments[2];
    kept->balances[arguments[1] % ACCOUNTS] += arguments[2];
    kept->last_note = arguments[3];
    return 2; /* any true value will do */
}

static gb_value plain_balance(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    static volatile gb_value calls;
    while (FAULT == PLAIN_SPINS)
        calls = calls + 1;
    gb_value drift = FAULT == PLAIN_DRIFTS ? (calls = calls + 1) % 2 : 0;
    return ((books *)self)->balances[arguments[0] % ACCOUNTS] + drift;
}

static gb_value plain_note(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread, (void)arguments;
    return ((books *)self)->last_note;
}

static void *create(const gb_config *config) {
    (void)config;
    ledger *made = calloc(1, sizeof *made);
    for (int i = 0; made && i < ACCOUNTS; i++) {
        made->kept.balances[i] = OPENING_BALANCE;
        pthread_mutex_init(&made->locks[i], NULL);
    }
    return made;
}

static void lock_all(ledger *self) {
    for (int i = 0; i < ACCOUNTS; i++)
        pthread_mutex_lock(&self->locks[i]);
}

static void unlock_all(ledger *self) {
    for (int i = 0; i < ACCOUNTS; i++)
        pthread_mutex_unlock(&self->locks[i]);
}

static gb_value transfer(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    books *kept = self;
    if (FAULT == CRASHES && arguments[2] == 3)
        abort();
    lock_all(self);
    bool covered = kept->balances[arguments[0] % ACCOUNTS] >= arguments[2];
    if (covered) {
        kept->balances[arguments[0] % ACCOUNTS] -= arguments[2];
        kept->last_note = arguments[3];
        if (FAULT == PAYS_LATE) {
            unlock_all(self);
            lock_all(self);
        }
        kept->balances[arguments[1] % ACCOUNTS] += arguments[2];
    }
    unlock_all(self);
    return covered;
}

static gb_value balance(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    ledger *accounts = self;
    pthread_mutex_lock(&accounts->locks[arguments[0] % ACCOUNTS]);
    gb_value found = accounts->kept.balances[arguments[0] % ACCOUNTS];
    pthread_mutex_unlock(&accounts->locks[arguments[0] % ACCOUNTS]);
    return found;
}

static gb_value note(void *self, unsigned thread, const gb_value *arguments) {
    lock_all(self);
    gb_value found = plain_note(self, thread, arguments);
    unlock_all(self);
    return found;
}

#define TRANSFER "transfer(key, key, number, value) -> bool"
#ifdef NO_PLAIN
#define METHODS                                                                                    \
    {TRANSFER, transfer}, {"balance(key) -> number", balance}, {                                   \
        "note() -> value", note                                                                    \
    }
#define PLAIN_FIELDS
#else
#define PLAIN_FIELDS .create_plain = create_plain, .destroy_plain = free,
#endif
#ifndef METHODS
#define METHODS                                                                                    \
    {TRANSFER, transfer, plain_transfer}, {"balance(key) -> number", balance, plain_balance}, {    \
        "note() -> value", note, plain_note                                                        \
    }
#endif
#ifndef FIELDS
#define FIELDS
#endif

GB_OBJECT(.name = "ledger", .create = create, .destroy = free, .methods = {METHODS},
          PLAIN_FIELDS FIELDS);
