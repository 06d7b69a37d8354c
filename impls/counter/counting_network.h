/* A counting network with one balancer (Sergey et al., Non-linearizable Objects, Fig. 3). Not
 * linearizable, wait-free; allocates nothing after create.
 *
 * The balancer hands out even and odd tokens in turn, and a call spends its token on the counter of
 * that parity. So results are distinct (R1), and the counters are level whenever no token is out
 * (R2). One falls behind only by the tokens not yet spent on it, at 2 each (R3). */
#pragma once

#include "impls/balancer.h"
#include "impls/ghost.h"
#include "impls/memory.h"

typedef struct {
    _Alignas(GB_CACHE_LINE) _Atomic gb_value next;
} network_counter;

typedef struct {
    unsigned held[2]; /* by parity */
} network_tokens;

typedef struct {
    unsigned threads;
    _Alignas(GB_CACHE_LINE) balancer bal;
    network_counter c[2];
    network_tokens tokens[]; /* ghost */
} counting_network;

static inline void *network_create(const gb_config *config) {
    counting_network *network =
        allocate_lines(sizeof *network + config->threads * sizeof(network_tokens));
    network->threads = config->threads;
    atomic_init(&network->c[1].next, 1);
    return network;
}

static inline gb_value network_get_and_inc(void *self, unsigned thread) {
    counting_network *network = self;
    /* Stays acq_rel: pairs with the other flips, so that a thread cannot take this token before it
     * has spent its last one, as R3 needs. Only load buffering between updates could do that, which
     * C11 allows and the explorer does not try. */
    unsigned b = balancer_flip(&network->bal, memory_order_acq_rel);
    GHOST(network->tokens[thread].held[b]++);
    gb_value res = atomic_fetch_add_explicit(&network->c[b].next, 2, memory_order_relaxed);
    GHOST(network->tokens[thread].held[b]--);
    return res;
}

/* Equation (16): even results + even tokens = odd results + odd tokens + the balancer's bit. */
static inline const char *network_token_equation(void *self) {
    counting_network *network = self;
    gb_value sides[2] = {0, atomic_load_explicit(&network->bal, memory_order_relaxed) & 1};
    for (unsigned b = 0; b < 2; b++) {
        gb_value next = atomic_load_explicit(&network->c[b].next, memory_order_relaxed);
        if (next % 2 != b)
            return "a counter holds a value of the other parity";
        sides[b] += next / 2;
        for (unsigned i = 0; i < network->threads; i++)
            sides[b] += network->tokens[i].held[b];
    }
    return sides[0] == sides[1] ? NULL : "the token equation (16) does not balance";
}
