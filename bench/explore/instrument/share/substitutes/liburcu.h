/* Takes the place of the compiled part of liburcu's membarrier flavour, in the instrumented build.
 * The inline read side is the library's own, and makes its fences itself, as on a kernel with no
 * membarrier. A grace period is over once each reader has been seen outside any critical section.
 * There is no helper thread, so whoever finds one over runs the callbacks. */
#ifndef _LGPL_SOURCE
#define _LGPL_SOURCE
#endif
#include <stdlib.h>
#include <urcu/urcu-memb.h>

struct urcu_gp urcu_memb_gp = {.ctr = URCU_GP_COUNT};
DEFINE_URCU_TLS(struct urcu_reader, urcu_memb_reader);
#ifndef urcu_memb_has_sys_membarrier
int urcu_memb_has_sys_membarrier;
#endif

/* A reader stays listed, since it is outside any critical section once it has unregistered. */
typedef struct listed_reader {
    struct listed_reader *next;
    struct urcu_reader *reader;
} listed_reader;

static listed_reader *readers;
static struct cds_wfcq_node *callbacks;

static void list_own_reader(void) {
    struct urcu_reader *mine = &URCU_TLS(urcu_memb_reader);
    for (listed_reader *each = uatomic_read(&readers); each; each = each->next)
        if (each->reader == mine)
            return;
    listed_reader *added = malloc(sizeof *added);
    added->reader = mine;
    do
        added->next = uatomic_read(&readers);
    while (uatomic_cmpxchg(&readers, added->next, added) != added->next);
}

static int is_reading(const listed_reader *listed) {
    return (uatomic_read(&listed->reader->ctr) & URCU_GP_CTR_NEST_MASK) != 0;
}

static void add_callback(struct cds_wfcq_node *added) {
    struct cds_wfcq_node *first;
    do
        added->next = first = uatomic_read(&callbacks);
    while (uatomic_cmpxchg(&callbacks, first, added) != first);
}

/* Never waits: if some reader is in the way, the callbacks go back for a later try. */
static void run_callbacks_if_safe(void) {
    if (!uatomic_read(&callbacks))
        return;
    struct cds_wfcq_node *taken = uatomic_xchg(&callbacks, NULL), *next;
    listed_reader *in_the_way = uatomic_read(&readers);
    while (in_the_way && !is_reading(in_the_way))
        in_the_way = in_the_way->next;
    for (; taken; taken = next) {
        struct rcu_head *head = caa_container_of(taken, struct rcu_head, next);
        next = taken->next;
        if (in_the_way)
            add_callback(taken);
        else
            head->func(head);
    }
}

void urcu_memb_init(void) {}

void urcu_memb_register_thread(void) {
    URCU_TLS(urcu_memb_reader).registered = 1;
    list_own_reader();
}

void urcu_memb_unregister_thread(void) {
    run_callbacks_if_safe();
    URCU_TLS(urcu_memb_reader).registered = 0;
}

void urcu_memb_synchronize_rcu(void) {
    cmm_smp_mb();
    for (listed_reader *each = uatomic_read(&readers); each; each = each->next)
        while (is_reading(each))
            caa_cpu_relax();
    cmm_smp_mb();
}

void urcu_memb_call_rcu(struct rcu_head *head, void (*run)(struct rcu_head *head)) {
    head->func = run;
    add_callback(&head->next);
    run_callbacks_if_safe();
}

void urcu_memb_barrier(void) {
    while (uatomic_read(&callbacks))
        run_callbacks_if_safe();
}

/* For code that does not inline the read side. */
#undef urcu_memb_read_lock
#undef urcu_memb_read_unlock
#undef urcu_memb_read_ongoing

void urcu_memb_read_lock(void) {
    _urcu_memb_read_lock();
}
void urcu_memb_read_unlock(void) {
    _urcu_memb_read_unlock();
}
int urcu_memb_read_ongoing(void) {
    return _urcu_memb_read_ongoing();
}

/* Only a kernel with no futex would call it. */
int compat_futex_async(int32_t *word, int operation, int32_t value, const struct timespec *limit,
                       int32_t *second_word, int32_t second_value) {
    return futex(word, operation, value, limit, second_word, second_value);
}
