/* Takes the place of the part of Concurrency Kit's hazard pointers that is compiled into libck, in
 * the instrumented build. It follows the interface of <ck_hp.h> in the plainest way: an object is
 * destroyed once a scan finds it in no record's slots. */
#include <ck_hp.h>
#include <stddef.h>

#define CONTAINING(type, field, entry) ((type *)((char *)(entry)-offsetof(type, field)))

static ck_hp_record_t *record_of(ck_stack_entry_t *entry) {
    return entry ? CONTAINING(ck_hp_record_t, global_entry, entry) : NULL;
}

static ck_hp_record_t *first_record(ck_hp_t *domain) {
    return record_of(ck_pr_load_ptr(&domain->subscribers.head));
}

void ck_hp_init(ck_hp_t *domain, unsigned degree, unsigned threshold, ck_hp_destructor_t destroy) {
    *domain = (ck_hp_t){.threshold = threshold, .degree = degree, .destroy = destroy};
}

void ck_hp_set_threshold(ck_hp_t *domain, unsigned threshold) {
    domain->threshold = threshold;
}

static void forget_pending(ck_hp_record_t *record) {
    ck_stack_init(&record->pending);
    record->n_pending = record->n_peak = 0;
    record->n_reclamations = 0;
}

void ck_hp_register(ck_hp_t *domain, ck_hp_record_t *record, void **slots) {
    record->state = CK_HP_USED;
    record->global = domain;
    record->pointers = slots;
    forget_pending(record);
    for (unsigned i = 0; i < domain->degree; i++)
        ck_pr_store_ptr(&slots[i], NULL);
    ck_stack_push_upmc(&domain->subscribers, &record->global_entry);
    ck_pr_inc_uint(&domain->n_subscribers);
}

void ck_hp_unregister(ck_hp_record_t *record) {
    ck_hp_t *domain = record->global;
    forget_pending(record);
    ck_pr_fence_release();
    ck_pr_store_int(&record->state, CK_HP_FREE);
    ck_pr_inc_uint(&domain->n_free);
}

ck_hp_record_t *ck_hp_recycle(ck_hp_t *domain) {
    for (ck_hp_record_t *each = first_record(domain); each;
         each = record_of(each->global_entry.next)) {
        if (ck_pr_cas_int(&each->state, CK_HP_FREE, CK_HP_USED)) {
            ck_pr_dec_uint(&domain->n_free);
            return each;
        }
    }
    return NULL;
}

static bool is_guarded(ck_hp_t *domain, const void *pointer) {
    for (ck_hp_record_t *each = first_record(domain); each;
         each = record_of(each->global_entry.next))
        for (unsigned i = 0; i < domain->degree && ck_pr_load_int(&each->state) == CK_HP_USED; i++)
            if (ck_pr_load_ptr(&each->pointers[i]) == pointer)
                return true;
    return false;
}

void ck_hp_reclaim(ck_hp_record_t *record) {
    for (ck_stack_entry_t **link = &record->pending.head; *link;) {
        ck_hp_hazard_t *hazard = CONTAINING(ck_hp_hazard_t, pending_entry, *link);
        if (is_guarded(record->global, hazard->pointer)) {
            link = &(*link)->next;
            continue;
        }
        *link = (*link)->next;
        record->n_pending--;
        record->n_reclamations++;
        record->global->destroy(hazard->data);
    }
}

void ck_hp_retire(ck_hp_record_t *record, ck_hp_hazard_t *hazard, void *data, void *pointer) {
    hazard->pointer = pointer;
    hazard->data = data;
    hazard->pending_entry.next = record->pending.head;
    record->pending.head = &hazard->pending_entry;
    if (++record->n_pending > record->n_peak)
        record->n_peak = record->n_pending;
}

void ck_hp_free(ck_hp_record_t *record, ck_hp_hazard_t *hazard, void *data, void *pointer) {
    ck_hp_retire(record, hazard, data, pointer);
    if (record->n_pending >= record->global->threshold)
        ck_hp_reclaim(record);
}

void ck_hp_purge(ck_hp_record_t *record) {
    while (record->n_pending)
        ck_hp_reclaim(record);
}
