/* Scenarios whose traces are far too long or too wide to print as they are. -DSTORY picks one. */
#include <assert.h>
#include <grainbench.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef PARTS
#define PARTS 2
#endif
#ifndef STORY
#define STORY patience
#endif

typedef struct {
    atomic_int taken, attempts;
    atomic_int *block;
    atomic_int a_field_whose_author_was_paid_by_the_letter_and_made_the_very_most_of_it[8];
} state;

static void *create(const gb_config *config) {
    (void)config;
    state *made = calloc(1, sizeof *made);
    made->block = calloc(1, sizeof *made->block);
    return made;
}

static void destroy(void *self) {
    free(((state *)self)->block);
    free(self);
}

static inline gb_value patience(state *shared, gb_value part) {
    (void)part;
    int turn = 0;
    for (; turn < 200 && atomic_load(&shared->taken) < 1; turn++) /* </script><b id="bold"> */
        if (turn % 3)
            atomic_fetch_add(&shared->attempts, 1);
    assert(turn < 200);
    return 0;
}

/* The free lies in the middle of more events than a trace can hold. */
static inline gb_value haystack(state *shared, gb_value part) {
    (void)part;
    for (int turn = 0; turn < 60000; turn++)
        atomic_store(&shared->attempts, turn);
    free(shared->block);
    for (int turn = 0; turn < 60000; turn++)
        atomic_store(&shared->taken, turn);
    return (gb_value)atomic_load(shared->block);
}

/* It fails only once every part has come. */
static inline gb_value crowd(state *shared, gb_value part) {
    atomic_store(
        &shared->a_field_whose_author_was_paid_by_the_letter_and_made_the_very_most_of_it[part - 1],
        1);
    for (shared->taken++; shared->taken < PARTS;)
        continue;
    assert(part != PARTS);
    return 0;
}

static gb_value run(void *self, unsigned thread, gb_value part) {
    (void)thread;
    return STORY(self, part);
}

GB_SCENARIO(.name = "<i>long</i> & \"wide\"", .create = create, .destroy = destroy, .run = run);
