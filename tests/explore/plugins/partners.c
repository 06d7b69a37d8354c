/* Objects that shrinking could turn into another failure than the one they have. In the scenarios,
 * part 3 is a bystander. */
#include <assert.h>
#include <grainbench.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
    atomic_int balance, greeted, idle;
    pthread_mutex_t left, right;
    int *_Atomic letter;
} house;

static void *create(const gb_config *config) {
    (void)config;
    house *made = calloc(1, sizeof *made);
    pthread_mutex_init(&made->left, NULL);
    pthread_mutex_init(&made->right, NULL);
    return made;
}

/* Either part alone leaves the books unbalanced too. */
static gb_value transfer(void *self, unsigned thread, gb_value part) {
    (void)thread;
    house *shared = self;
    if (part == 3)
        return (gb_value)shared->idle++;
    int before = shared->balance;
    shared->balance = before + (part == 1 ? 5 : -5);
    return 0;
}

static void audit(void *self) {
    assert(((house *)self)->balance == 0);
    free(self);
}

GB_SCENARIO(.name = "books", .create = create, .destroy = audit, .run = transfer);

/* Either part alone waits for ever too, to be greeted. */
static gb_value meet(void *self, unsigned thread, gb_value part) {
    (void)thread;
    house *shared = self;
    if (part == 3)
        return (gb_value)shared->idle++;
    for (shared->greeted++; shared->greeted < 2;)
        continue;
    pthread_mutex_lock(part == 1 ? &shared->left : &shared->right);
    pthread_mutex_lock(part == 1 ? &shared->right : &shared->left);
    pthread_mutex_unlock(&shared->left);
    pthread_mutex_unlock(&shared->right);
    return 0;
}

GB_SCENARIO(.name = "doors", .create = create, .destroy = free, .run = meet);

/* Part 2 alone crashes at the same line, but only for want of part 1. */
static gb_value post(void *self, unsigned thread, gb_value part) {
    (void)thread;
    static int contents;
    house *shared = self;
    if (part == 1)
        shared->letter = &contents;
    return (gb_value)(part == 2 ? *atomic_load(&shared->letter) : shared->idle++);
}

GB_SCENARIO(.name = "letter", .create = create, .destroy = free, .run = post);
