/* Concurrency Kit's ck_hp_stack: Treiber's stack under hazard pointers. The library leaves
 * contention to its caller, so a failed attempt waits with its ck_backoff_eb. */
#include <ck_backoff.h>
#include <ck_hp_stack.h>

#include "ck_hazards.h"

typedef struct {
    ck_stack_entry_t entry;
    gb_value value;
    ck_hp_hazard_t hazard;
} stack_node;

typedef struct {
    ck_stack_t stack;
    hazards guards;
} peer_stack;

static void *create(const gb_config *config) {
    peer_stack *peer = peer_lines(sizeof *peer);
    if (!peer || !hazards_init(&peer->guards, config->threads, CK_HP_STACK_SLOTS_COUNT,
                               config->capacity < PEER_RETIRE_BATCH)) {
        free(peer);
        return NULL;
    }
    ck_stack_init(&peer->stack);
    return peer;
}

static void destroy(void *self) {
    peer_stack *peer = self;
    for (ck_stack_entry_t *entry; (entry = ck_stack_pop_npsc(&peer->stack));)
        free(entry);
    hazards_release(&peer->guards);
    free(peer);
}

static bool push(void *self, unsigned thread, gb_value value) {
    (void)thread;
    peer_stack *peer = self;
    stack_node *node = peer_allocate(sizeof *node);
    node->value = value;
    ck_backoff_t backoff = CK_BACKOFF_INITIALIZER;
    while (!ck_hp_stack_trypush_mpmc(&peer->stack, &node->entry))
        ck_backoff_eb(&backoff);
    return true;
}

static gb_value pop(void *self, unsigned thread) {
    peer_stack *peer = self;
    ck_hp_record_t *record = hazards_of(&peer->guards, thread);
    ck_stack_entry_t *entry;
    ck_backoff_t backoff = CK_BACKOFF_INITIALIZER;
    while (!ck_hp_stack_trypop_mpmc(record, &peer->stack, &entry)) {
        if (!ck_pr_load_ptr(&peer->stack.head))
            return GB_NONE;
        ck_backoff_eb(&backoff);
    }
    stack_node *node = (stack_node *)entry;
    gb_value value = node->value;
    ck_hp_free(record, &node->hazard, node, entry);
    return value;
}

GB_STACK(.name = "ck-stack", .create = create, .destroy = destroy, .push = push, .pop = pop,
         .summary = "Concurrency Kit's ck_hp_stack, with its backoff", .progress = "lock-free",
         .role = "peer");
