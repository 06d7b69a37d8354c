/* Small random histories, and every order of their calls, for readings of the definitions that
 * share nothing with the checkers. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "check/check.h"
#include "tests/support/unit.h"

enum { MOST_CALLS = 7 };

typedef struct {
    history recorded;
    call calls[MOST_CALLS];
    uint64_t predecessors[MOST_CALLS];
} sample;

/* CONDITION_SAMPLES multiplies the number of histories. */
static inline unsigned sample_count(unsigned usual) {
    const char *factor = getenv("CONDITION_SAMPLES");
    return usual * (factor ? (unsigned)strtoul(factor, NULL, 10) : 1);
}

static inline void sample_start(sample *out, const char *type_name, size_t count) {
    const object_type *type = type_named(type_name);
    memset(out, 0, sizeof *out);
    out->recorded = (history){.type = type,
                              .reference = type->reference,
                              .config = {.threads = MOST_CALLS, .capacity = 16, .key_range = 2},
                              .calls = out->calls,
                              .count = count};
}

/* Keeps some of the order of the timestamps, which often leaves no order of intervals. */
static inline void sample_thin_order(sample *out, rng *random) {
    size_t count = out->recorded.count;
    for (size_t later = 0; later < count; later++)
        for (size_t i = 0; i < count; i++)
            if (out->calls[i].end < out->calls[later].start && rng_below(random, 4))
                out->predecessors[later] |= 1U << i;
    for (size_t middle = 0; middle < count; middle++)
        for (size_t later = 0; later < count; later++)
            if (out->predecessors[later] >> middle & 1)
                out->predecessors[later] |= out->predecessors[middle];
    out->recorded.predecessors = out->predecessors;
}

/* Random intervals with ties and pending calls; half of the samples are partial orders. */
static inline void sample_draw_times(sample *out, const char *type_name, unsigned most_calls,
                                     rng *random) {
    sample_start(out, type_name, 1 + rng_below(random, most_calls));
    uint32_t span = 2 + rng_below(random, 16);
    for (uint32_t i = 0; i < out->recorded.count; i++) {
        call *made = &out->calls[i];
        made->thread = i;
        made->start = rng_below(random, span);
        made->end = made->start + rng_below(random, rng_below(random, 3) ? 2 : span);
        if (rng_below(random, 12) == 0)
            made->end = CALL_PENDING;
    }
    if (rng_below(random, 2))
        sample_thin_order(out, random);
}

/* Calls of the type's first few methods, on two keys, with distinct values. */
static inline void sample_draw_calls(sample *out, unsigned methods, rng *random) {
    for (size_t i = 0; i < out->recorded.count; i++) {
        call *made = &out->calls[i];
        made->method = (uint8_t)rng_below(random, methods);
        const method *called = &out->recorded.type->methods[made->method];
        for (unsigned j = 0; j < method_arity(called); j++)
            made->arguments[j] =
                1 + (called->arguments[j] == ARGUMENT_FRESH_VALUE ? i : rng_below(random, 2));
    }
}

static inline bool overlaps_another(const history *recorded, size_t index) {
    for (size_t i = 0; i < recorded->count; i++)
        if (i != index && !history_precedes(recorded, i, index) &&
            !history_precedes(recorded, index, i))
            return true;
    return false;
}

/* Results from the reference, with the calls in order of start, give or take `disorder`. */
static inline void sample_draw_results(sample *out, rng *random, uint32_t disorder) {
    const history *recorded = &out->recorded;
    uint64_t moments[MOST_CALLS] = {0};
    for (size_t i = 0; i < recorded->count; i++)
        moments[i] = (out->calls[i].start + rng_below(random, disorder)) * MOST_CALLS + i;
    void *state = sequential_create(recorded->reference, &recorded->config);
    for (size_t placed = 0; placed < recorded->count; placed++) {
        size_t next = 0;
        for (size_t i = 0; i < recorded->count; i++)
            next = moments[i] < moments[next] ? i : next;
        moments[next] = UINT64_MAX;
        call *made = &out->calls[next];
        made->result = sequential_call(recorded->reference, state, made->thread, made->method,
                                       made->arguments);
    }
    sequential_destroy(recorded->reference, state);
}

/* Replays the calls in `order`, comparing with `results`; a pending call's entry is filled in if it
 * is SEQUENTIAL_BLOCKED. */
static inline bool replays(const history *recorded, const size_t *order, size_t count,
                           gb_value *results) {
    void *state = sequential_create(recorded->reference, &recorded->config);
    bool legal = true;
    for (size_t i = 0; legal && i < count; i++) {
        const call *made = &recorded->calls[order[i]];
        gb_value result = sequential_call(recorded->reference, state, made->thread, made->method,
                                          made->arguments);
        if (results[order[i]] == SEQUENTIAL_BLOCKED)
            results[order[i]] = result;
        legal = result == results[order[i]] && result != SEQUENTIAL_BLOCKED;
    }
    sequential_destroy(recorded->reference, state);
    return legal;
}

static inline void recorded_results(const history *recorded, gb_value *results) {
    for (size_t i = 0; i < recorded->count; i++)
        results[i] =
            call_is_pending(&recorded->calls[i]) ? SEQUENTIAL_BLOCKED : recorded->calls[i].result;
}

typedef struct ordering {
    const history *recorded;
    unsigned methods;
    unsigned must_follow[MOST_CALLS];
    bool (*accepts)(const struct ordering *tried, size_t count);
    size_t order[MOST_CALLS];
} ordering;

static inline ordering ordering_by_precedence(const history *recorded) {
    ordering out = {.recorded = recorded};
    for (size_t later = 0; later < recorded->count; later++)
        for (size_t i = 0; i < recorded->count; i++)
            out.must_follow[later] |= (unsigned)history_precedes(recorded, i, later) << i;
    return out;
}

/* Tries every order of all completed calls and any of the pending ones. */
static inline bool some_order_is_accepted(ordering *tried, unsigned used, size_t count) {
    bool complete = true;
    for (size_t i = 0; i < tried->recorded->count; i++)
        complete &= used >> i & 1 || call_is_pending(&tried->recorded->calls[i]);
    if (complete && tried->accepts(tried, count))
        return true;
    for (size_t i = 0; i < tried->recorded->count; i++) {
        if (used >> i & 1 || tried->must_follow[i] & ~used)
            continue;
        tried->order[count] = i;
        if (some_order_is_accepted(tried, used | 1U << i, count + 1))
            return true;
    }
    return false;
}

static inline claim claim_of(const char *text, const history *recorded) {
    claim claimed;
    failure why;
    if (!claim_parse(text, recorded->type, &claimed, &why))
        fail_msg("%s", why.text);
    return claimed;
}

static inline verdict verdict_of(const char *text, const history *recorded) {
    claim claimed = claim_of(text, recorded);
    return check_history(recorded, &claimed, &(check_limits){0}, NULL);
}

typedef struct {
    unsigned violated, only_weakly; /* the latter hold without being linearizable */
} verdict_tally;

static inline void expect_verdict(const char *text, const history *recorded, bool holds,
                                  verdict_tally *seen) {
    claim claimed = claim_of(text, recorded);
    check_report report = {0};
    verdict found = check_history(recorded, &claimed, &(check_limits){0}, &report);
    if (found != (holds ? VERDICT_HOLDS : VERDICT_VIOLATED)) {
        history_write_csv(recorded, NULL, stderr);
        fail_msg("%s, %s: the definition says %d", text,
                 recorded->predecessors ? "partial order" : "timestamps", holds);
    }
    assert_int_equal(verdict_of(text, recorded), found);
    assert_true(holds || (report.reason && report.witness_count));
    for (size_t i = 0; i < report.witness_count; i++)
        assert_true(report.witness[i] < recorded->count);
    check_report_free(&report);
    seen->violated += !holds;
    seen->only_weakly += holds && verdict_of("linearizable", recorded) == VERDICT_VIOLATED;
}

/* A property test whose samples never reach the boundary would show nothing. */
static inline void expect_both_sides(verdict_tally seen) {
    assert_in_range(seen.violated, 50, UINT32_MAX);
    assert_in_range(seen.only_weakly, 50, UINT32_MAX);
}
