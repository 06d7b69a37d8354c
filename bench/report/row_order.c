#include "report/row_order.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

series_kind row_kind(const run_row *row) {
    return text_equal(row->role, "ref")    ? SERIES_LOCK
           : text_equal(row->role, "peer") ? SERIES_PEER
                                           : SERIES_OURS;
}

/* A remark on the callers may follow the reference's name. */
bool row_is_own_reference(const run_row *row) {
    return text_starts_with(row->reference, row->impl) &&
           strchr(" ", row->reference[strlen(row->impl)]);
}

static int number_order(double left, double right) {
    return (left > right) - (left < right);
}

int workload_order(const run_row *left, const run_row *right) {
    int order = strcmp(left->type, right->type);
    order = order ? order : strcmp(left->reference, right->reference);
    order = order ? order : strcmp(left->workload, right->workload);
    return order ? order : number_order(fmax(left->think_ns, 0), fmax(right->think_ns, 0));
}

int task_order(const run_row *left, const run_row *right) {
    int order = workload_order(left, right);
    return order ? order
                 : number_order(fmax(left->offered_per_sec, 0), fmax(right->offered_per_sec, 0));
}

int panel_order(const run_row *left, const run_row *right) {
    int order = task_order(left, right);
    return order ? order : strcmp(left->machine, right->machine);
}

int series_order(const run_row *left, const run_row *right) {
    int order = panel_order(left, right);
    order = order ? order : number_order(row_kind(left), row_kind(right));
    order = order ? order : strcmp(left->impl, right->impl);
    return order ? order : strcmp(left->lock, right->lock);
}

int row_order(const run_row *left, const run_row *right) {
    int order = series_order(left, right);
    order = order ? order : number_order(left->threads, right->threads);
    return order ? order : number_order(left->round, right->round);
}

static int by_row(const void *left, const void *right) {
    return row_order(*(const run_row *const *)left, *(const run_row *const *)right);
}

const run_row **rows_sorted(const run_row *rows, size_t count) {
    const run_row **sorted = allocate(count, sizeof *sorted);
    for (size_t i = 0; i < count; i++)
        sorted[i] = &rows[i];
    qsort(sorted, count, sizeof *sorted, by_row);
    return sorted;
}
