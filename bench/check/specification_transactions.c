/* Registers, all empty at first, that transactions read and write. A state is a word a register, or
 * a single word when no transaction touches two. */
#include <stdlib.h>

#include "base/memory.h"
#include "check/specification.h"
#include "history/edn.h"
#include "history/names.h"
#include "history/transaction.h"

typedef struct {
    access_kind kind;
    size_t key;
    gb_value expected, written;
} numbered_access;

typedef struct {
    size_t first, end;
    bool writes;
} transaction;

typedef struct {
    transaction *transactions; /* by the name of their text */
    numbered_access *accesses;
    size_t count, capacity;
    spec_state scratch;
} catalogue;

static transaction *transaction_of(const specification *self, const call *made) {
    return &((catalogue *)self->context)->transactions[made->arguments[0] - FIRST_NAMED_VALUE];
}

static bool step(specification *self, const gb_value *words, size_t count, const call *made,
                 unsigned choice, bool any_result) {
    (void)choice;
    catalogue *known = self->context;
    const transaction *work = transaction_of(self, made);
    spec_state_copy(&known->scratch, words, count);
    for (size_t i = work->first; i < work->end; i++) {
        const numbered_access *made_access = &known->accesses[i];
        gb_value *cell = &known->scratch.words[self->key_of ? 0 : made_access->key];
        bool compares =
            made_access->kind == ACCESS_CAS || (made_access->kind == ACCESS_READ && !any_result);
        if (compares && *cell != made_access->expected)
            return false;
        if (made_access->kind != ACCESS_READ)
            *cell = made_access->written;
    }
    spec_state_copy(&self->next, known->scratch.words, count);
    return true;
}

static bool only_reads(const specification *self, const call *made) {
    return !transaction_of(self, made)->writes;
}

static gb_value only_key(const specification *self, const call *made) {
    const transaction *work = transaction_of(self, made);
    return work->first == work->end ? 0 : ((catalogue *)self->context)->accesses[work->first].key;
}

static void release(specification *self) {
    catalogue *known = self->context;
    free(known->transactions);
    free(known->accesses);
    free(known->scratch.words);
    free(known);
}

static gb_value number_of(value_names **values, span spelling) {
    return !spelling.length || span_is(spelling, "nil")
               ? GB_NONE
               : names_intern(values, edn_plain_integer(spelling));
}

/* Returns whether it touches at most one register. */
static bool compile(catalogue *known, transaction *out, const char *text, value_names **keys,
                    value_names **values) {
    bool one_key = true;
    out->first = known->count;
    register_access read;
    for (span rest = transaction_accesses(span_of(text)); transaction_next(&rest, &read);) {
        known->accesses =
            reserve(known->accesses, &known->capacity, known->count + 1, sizeof *known->accesses);
        known->accesses[known->count] =
            (numbered_access){read.kind, names_intern(keys, read.key) - FIRST_NAMED_VALUE,
                              number_of(values, read.expected), number_of(values, read.written)};
        one_key &= known->accesses[known->count++].key == known->accesses[out->first].key;
        out->writes |= read.kind != ACCESS_READ;
    }
    out->end = known->count;
    return one_key;
}

specification specification_of_transactions(const history *recorded, bool by_key) {
    catalogue *known = allocate(1, sizeof *known);
    known->transactions = allocate(names_count(recorded->names), sizeof *known->transactions);
    specification spec = {.step = step,
                          .only_reads = only_reads,
                          .release = release,
                          .recorded = recorded,
                          .context = known};
    value_names *keys = NULL, *values = NULL;
    for (const call *made = recorded->calls; made < recorded->calls + recorded->count; made++)
        if (!transaction_of(&spec, made)->end)
            by_key &= compile(known, transaction_of(&spec, made),
                              names_spelling(recorded->names, made->arguments[0]), &keys, &values);
    spec.key_of = by_key ? only_key : NULL;
    spec.finite = true;
    spec_state_resize(&spec.initial, by_key ? 1 : names_count(keys));
    memset(spec.initial.words, 0, spec.initial.count * sizeof(gb_value));
    names_free(keys);
    names_free(values);
    return spec;
}
