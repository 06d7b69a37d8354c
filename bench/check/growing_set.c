/* Jepsen's set: `add` takes an element, and `read` gives them all.
 *
 * The set only grows, so its reads must form a chain, and their sizes fix the order of everything:
 * the first additions of what the smallest read has, that read, the first additions of what the
 * next has besides, and so on. That order must agree with time. */
#include <stdlib.h>

#include "base/audit.h"
#include "base/order.h"
#include "check/index_list.h"
#include "check/monitors.h"
#include "history/edn.h"
#include "history/names.h"
#include "types/history_only.h"

typedef struct {
    uint32_t first_to_start, first_to_end; /* among its additions */
    uint32_t first_read, last_read;        /* so far, of those that have it */
} element;

typedef struct {
    const history *recorded;
    value_names *spellings; /* of the elements, which they number */
    element *elements;
    size_t element_count, element_capacity, elements_read;
    index_list reads;
    uint32_t last_read; /* to start, of those of the sizes that are done with */
    uint32_t last_add;  /* to start, of the additions that those and the present read need */
} growth;

static const call *call_at(const growth *set, uint32_t index) {
    return &set->recorded->calls[index];
}

static element *element_spelt(growth *set, span spelling) {
    size_t index = names_intern(&set->spellings, edn_plain_integer(spelling)) - FIRST_NAMED_VALUE;
    if (index == set->element_count) {
        set->elements = reserve(set->elements, &set->element_capacity, ++set->element_count,
                                sizeof *set->elements);
        set->elements[index] = (element){NO_CALL, NO_CALL, NO_CALL, NO_CALL};
    }
    return &set->elements[index];
}

/* What lies between the brackets of a read's result. */
static span contents_of(const growth *set, uint32_t read) {
    const char *text = names_spelling(set->recorded->names, call_at(set, read)->result);
    return text && strlen(text) >= 2 ? edn_inside(span_of(text)) : span_of("");
}

static uint64_t size_of(const growth *set, uint32_t read) {
    uint64_t size = 0;
    for (span rest = contents_of(set, read), item; edn_next(&rest, &item, NULL) == EDN_FORM;)
        size++;
    return size;
}

static void note_calls(growth *set) {
    for (uint32_t i = 0; i < set->recorded->count; i++) {
        const call *made = call_at(set, i);
        if (made->method == JEPSEN_READ) {
            if (!call_is_pending(made))
                index_list_add(&set->reads, i);
            continue;
        }
        call_text digits;
        element *added =
            element_spelt(set, span_of(argument_spelling(set->recorded, made, 0, &digits)));
        if (added->first_to_start == NO_CALL ||
            made->start < call_at(set, added->first_to_start)->start)
            added->first_to_start = i;
        if (added->first_to_end == NO_CALL || made->end < call_at(set, added->first_to_end)->end)
            added->first_to_end = i;
    }
}

static bool blame(const growth *set, const element *about, const char *fault, uint32_t first,
                  uint32_t second, check_report *report) {
    gb_value name = FIRST_NAMED_VALUE + (size_t)(about - set->elements);
    check_report_say(report, "The element %.60s %s.", names_spelling(set->spellings, name), fault);
    check_report_add(report, first);
    if (second != NO_CALL)
        check_report_add(report, second);
    return false;
}

static bool ends_before_start(const growth *set, uint32_t first, uint32_t second) {
    return first != NO_CALL && second != NO_CALL && history_precedes(set->recorded, first, second);
}

static uint32_t later_to_start(const growth *set, uint32_t known, uint32_t other) {
    return known == NO_CALL || call_at(set, other)->start > call_at(set, known)->start ? other
                                                                                       : known;
}

/* For an element that the reads that are done with all lack. `needed` is what those need. */
static bool may_be_added_now(const growth *set, const element *added, uint32_t needed,
                             check_report *report) {
    if (ends_before_start(set, added->first_to_end, set->last_read))
        return blame(set, added, "is missing from a read that began after it was added",
                     added->first_to_end, set->last_read, report);
    if (!ends_before_start(set, added->first_to_end, needed))
        return true;
    for (const element *other = set->elements;; other++) {
        if (other->first_to_start == needed) {
            check_report_add(report, other->first_read);
            return blame(set, added, "is missing from a read that has one added after it",
                         added->first_to_end, needed, report);
        }
    }
}

static bool take_in_elements(growth *set, uint32_t read, check_report *report) {
    uint32_t needed = set->last_add;
    for (span rest = contents_of(set, read), item; edn_next(&rest, &item, NULL) == EDN_FORM;) {
        element *seen = element_spelt(set, item);
        if (seen->last_read == read)
            return blame(set, seen, "is in one read twice", read, NO_CALL, report);
        seen->last_read = read;
        if (seen->first_read != NO_CALL)
            continue;
        if (seen->first_to_start == NO_CALL)
            return blame(set, seen, "was read, but no call added it", read, NO_CALL, report);
        if (!may_be_added_now(set, seen, needed, report))
            return false;
        seen->first_read = read;
        set->elements_read++;
        set->last_add = later_to_start(set, set->last_add, seen->first_to_start);
    }
    return true;
}

/* The element that the call `other` adds, or with NO_CALL one that `read` alone lacks. */
static const element *difference(const growth *set, uint32_t read, uint32_t other) {
    const element *at = set->elements;
    while (other == NO_CALL ? at->first_read == NO_CALL || at->last_read == read
                            : at->first_to_start != other)
        at++;
    return at;
}

static bool place_read(growth *set, uint32_t read, uint64_t size, uint32_t first_of_size,
                       check_report *report) {
    if (!take_in_elements(set, read, report))
        return false;
    assert(set->elements_read >= size); /* it has no element twice */
    if (set->elements_read > size) {
        const element *lacking = difference(set, read, NO_CALL);
        return blame(set, lacking, "is missing from a read that has one which another read lacks",
                     lacking->last_read, read, report);
    }
    if (ends_before_start(set, read, set->last_add))
        return blame(set, difference(set, read, set->last_add), "was read before it was added",
                     read, set->last_add, report);
    if (!ends_before_start(set, read, set->last_read))
        return true;
    const element *lost = set->elements;
    while (lost->first_read != first_of_size)
        lost++;
    return blame(set, lost, "was read, and then missing from a later read", read, set->last_read,
                 report);
}

static bool follow_reads(growth *set, check_report *report) {
    size_t count = set->reads.count;
    uint64_t *sizes = allocate(count, sizeof *sizes);
    for (size_t i = 0; i < count; i++)
        sizes[i] = size_of(set, set->reads.items[i]);
    uint32_t *by_size = order_by(sizes, sizeof *sizes, count);
    bool good = true;
    for (size_t first = 0, next = 0; first < count && good;) {
        good = place_read(set, set->reads.items[by_size[next]], sizes[by_size[next]],
                          set->reads.items[by_size[first]], report);
        if (++next == count || sizes[by_size[next]] != sizes[by_size[first]])
            for (; first < next; first++)
                set->last_read =
                    later_to_start(set, set->last_read, set->reads.items[by_size[first]]);
    }
    free(by_size);
    free(sizes);
    return good;
}

verdict monitor_growing_set(const history *recorded, check_report *report) {
    growth set = {.recorded = recorded, .last_read = NO_CALL, .last_add = NO_CALL};
    note_calls(&set);
    bool good = follow_reads(&set, report);
    for (size_t i = 0; i < set.element_count && good; i++)
        if (set.elements[i].first_read == NO_CALL)
            good = may_be_added_now(&set, &set.elements[i], set.last_add, report);
    names_free(set.spellings);
    free(set.elements);
    free(set.reads.items);
    return good ? VERDICT_HOLDS : VERDICT_VIOLATED;
}
