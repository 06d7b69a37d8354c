#include "report/styles.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/text.h"
#include "catalogue/registry.h"

/* The length of the palette in style.gp. Later slots repeat its colours with other marks. */
enum { COLOURS = 9 };

static unsigned lock_slot(const char *name) {
    unsigned slot = 0;
    while (slot < MEASURED_LOCK_COUNT && !text_equal(lock_name(slot), name))
        slot++;
    return slot;
}

/* A built-in's place among those of its type, which is the same in every sweep. */
static bool catalogue_slot(const run_row *row, unsigned *slot) {
    const object_list *builtins = registry_builtins();
    *slot = 0;
    for (size_t i = 0; i < builtins->count; i++) {
        const object *listed = builtins->items[i];
        if (listed->role != ROLE_IMPL || !text_equal(listed->type->name, row->type))
            continue;
        if (text_equal(listed->name, row->impl))
            return true;
        ++*slot;
    }
    return false;
}

static bool slot_is_taken(const analysis *sorted, const line_style *styles, const series *line,
                          unsigned slot) {
    for (size_t i = 0; i < sorted->series_count; i++) {
        const series *other = &sorted->all_series[i];
        if (styles[i].kind && other->kind == line->kind && styles[i].slot == slot &&
            text_equal(other->first->type, line->first->type))
            return true;
    }
    return false;
}

/* Any other object starts from its name, and moves on only to keep clear of its neighbours. */
static unsigned free_slot(const analysis *sorted, const line_style *styles, const series *line) {
    for (size_t i = 0; i < sorted->series_count; i++)
        if (styles[i].kind && sorted->all_series[i].kind == line->kind &&
            text_equal(sorted->all_series[i].label, line->label))
            return styles[i].slot;
    uint64_t hash = 0;
    for (const char *letter = line->label; *letter; letter++)
        hash = hash_step(hash, (unsigned char)*letter);
    for (unsigned step = 0;; step++) {
        unsigned slot = step < COLOURS ? (unsigned)((hash % COLOURS + step) % COLOURS) : step;
        if (!slot_is_taken(sorted, styles, line, slot))
            return slot;
    }
}

line_style *choose_styles(const analysis *sorted) {
    line_style *styles = allocate(sorted->series_count, sizeof *styles);
    for (size_t i = 0; i < sorted->series_count; i++) {
        const series *line = &sorted->all_series[i];
        const run_row *row = line->first;
        if (line->kind == SERIES_LOCK)
            styles[i] =
                (line_style){row_is_own_reference(row) ? "lock" : "baseline", lock_slot(row->lock)};
        else if (line->kind == SERIES_OURS && catalogue_slot(row, &styles[i].slot))
            styles[i].kind = "ours";
    }
    for (size_t i = 0; i < sorted->series_count; i++) {
        const series *line = &sorted->all_series[i];
        if (!styles[i].kind)
            styles[i] = (line_style){line->kind == SERIES_PEER ? "peer" : "ours",
                                     free_slot(sorted, styles, line)};
    }
    return styles;
}
