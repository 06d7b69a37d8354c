#include <stdlib.h>

#include "base/memory.h"
#include "refine/explore/report/story.h"

enum {
    MOST_LINES = 30,
    STEPS_BEFORE_FAILURE = 4,
    LONG_SPIN_ROWS = 32,
    FEWEST_FOLDED_TURNS = 4,
    FEWEST_FOLDED_WRITES = 5,
    FEWEST_FOLDED_CALLS = 9,
    CALLS_KEPT_AT_ENDS = 2
};

static bool same_site(const trace_event *left, const trace_event *right) {
    if (left->kind != right->kind || left->pc != right->pc || right->pending ||
        (left->kind == EVENT_STEP && left->op.kind != right->op.kind))
        return false;
    return !left->stack || !right->stack ||
           !memcmp(left->stack->pcs, right->stack->pcs, sizeof left->stack->pcs);
}

/* A call that comes back to one step is in a loop, whatever it does on the way. */
static void fold_loop_at(story *told, size_t first) {
    row *rows = told->rows;
    size_t opener = rows[first].opener, second = NO_ROW, last = first;
    uint64_t turns = 1;
    for (size_t i = first + 1;
         i <= rows[opener].last && !(rows[i].opener == opener && rows[i].in_loop); i++) {
        if (rows[i].opener == opener && same_site(rows[first].event, rows[i].event)) {
            second = turns++ == 1 ? i : second;
            last = i;
        }
    }
    if (turns < FEWEST_FOLDED_TURNS)
        return;
    rows[last].turns = turns - 1;
    for (size_t i = second; i < last; i++) {
        if (rows[i].opener == opener) {
            rows[i].hidden = rows[i].in_loop = true;
            rows[i].begins_turn = same_site(rows[first].event, rows[i].event);
        }
    }
}

/* All threads go round together, so it is the starved thread's step that tells the turns apart. The
 * way into the cycle and its last turn stay. False if the thread never takes that step. */
static bool fold_cycle(story *told) {
    const trace_event *starved = told->rows[told->culprit].event;
    size_t first = NO_ROW, last = NO_ROW;
    for (size_t i = 0; i < told->culprit; i++) {
        const trace_event *event = told->rows[i].event;
        if (event->thread == starved->thread && event->pc == starved->pc &&
            event->address == starved->address) {
            first = first == NO_ROW ? i : first;
            last = i;
        }
    }
    for (size_t i = first; i < last; i++)
        told->rows[i].hidden = told->rows[i].in_cycle = true;
    return first < last;
}

void fold_loops(story *told) {
    if (told->failed->found.kind == FINDING_STARVATION && fold_cycle(told))
        return;
    for (size_t i = 0; i < told->count; i++) {
        const row *line = &told->rows[i];
        if (line->opener != NO_ROW && line->event->kind >= EVENT_STEP && !line->in_loop)
            fold_loop_at(told, i);
    }
}

static uint64_t calls_in(const trace_event *event) {
    return event->kind == EVENT_GAP ? event->skipped.calls : event->kind == EVENT_RETURN;
}

static void fold_stretch(story *told, size_t first, size_t end) {
    uint64_t calls = 0, before = 0;
    for (size_t i = first; i < end; i++)
        calls += calls_in(told->rows[i].event);
    for (size_t i = first; calls >= FEWEST_FOLDED_CALLS && i < end; i++) {
        row *line = &told->rows[i];
        line->hidden |= line->event->kind >= EVENT_STEP ||
                        (before >= CALLS_KEPT_AT_ENDS && before < calls - CALLS_KEPT_AT_ENDS);
        before += calls_in(line->event);
    }
}

/* `matters` says, for each opener, whether it has a notable row. */
static void fold_stretches_of_calls(story *told, const bool *matters) {
    size_t first = 0;
    for (size_t i = 0; i < told->count; i++) {
        const row *line = &told->rows[i];
        bool stands_out =
            line->notable || (line->opener != NO_ROW &&
                              (matters[line->opener] || told->rows[line->opener].interrupted));
        if (stands_out || (i > first && line->event->concurrent != line[-1].event->concurrent)) {
            fold_stretch(told, first, i);
            first = i + stands_out;
        }
    }
    fold_stretch(told, first, told->count);
}

static void fold_steps_made_alone(story *told) {
    const row *culprit = told->culprit == NO_ROW ? NULL : &told->rows[told->culprit];
    bool fails_within = culprit && culprit->event->kind == EVENT_STEP;
    for (row *line = told->rows; line < told->rows + told->count; line++)
        line->hidden |= line->event->kind == EVENT_GAP ||
                        (!line->event->concurrent && line->event->kind >= EVENT_STEP &&
                         !(fails_within && line->opener == culprit->opener));
}

/* As a constructor makes them, to memory that no other thread has seen. */
static void fold_private_writes(story *told) {
    for (size_t first = 0, end = 0; first < told->count; first = ++end) {
        while (end < told->count && !told->rows[end].hidden &&
               told->rows[end].event->kind == EVENT_WRITE &&
               told->rows[end].event->thread == told->rows[first].event->thread &&
               !event_is_shared(told->rows[end].event, false))
            end++;
        for (size_t i = first; end - first >= FEWEST_FOLDED_WRITES && i < end; i++)
            told->rows[i].hidden = true;
    }
}

/* The end of the passage if the call or hook at `first` can be shown as one line, or 0. */
static size_t end_of_folded_call(const story *told, size_t first) {
    const row *opener = &told->rows[first];
    if (!row_opens(opener) || opener->interrupted || opener->hidden)
        return 0;
    bool returns = told->rows[opener->last].event->kind == EVENT_RETURN;
    for (size_t i = first + 1; i <= opener->last; i++)
        if (told->rows[i].hidden == (returns && i == opener->last))
            return 0;
    return returns || opener->event->kind == EVENT_HOOK ? opener->last + 1 : 0;
}

/* Turns that one thread takes in a row are not lumped with another's. */
static bool begins_long_spin(const story *told, size_t first) {
    const row *line = &told->rows[first];
    size_t length = 0;
    while (length < LONG_SPIN_ROWS && first + length < told->count && line[length].in_loop &&
           line[length].opener == line->opener)
        length++;
    return length == LONG_SPIN_ROWS && line[-1].event->thread != line->event->thread;
}

static passage passage_at(const story *told, size_t first) {
    size_t end = end_of_folded_call(told, first);
    if (end)
        return (passage){PASSAGE_CALL, first, end};
    for (end = first; end < told->count && told->rows[end].hidden &&
                      (end == first || !begins_long_spin(told, end));)
        end++;
    if (end > first + 1 || told->rows[first].event->kind == EVENT_GAP)
        return (passage){PASSAGE_FOLD, first, end};
    return (passage){PASSAGE_ROW, first, first + 1};
}

static void divide(story *told) {
    told->passage_count = 0;
    for (size_t i = 0; i < told->count; i = told->passages[told->passage_count++].end)
        told->passages[told->passage_count] = passage_at(told, i);
}

static bool touches_notable_memory(const story *told, const trace_event *event) {
    const size_t central[] = {told->culprit, told->counterpart, told->cause};
    for (size_t i = 0; i < COUNT_OF(central); i++) {
        const trace_event *other = central[i] == NO_ROW ? NULL : told->rows[central[i]].event;
        if (other && other->address && event_overlaps(event, other->address, other->size))
            return true;
    }
    const void *refused = told->failed->found.address;
    return refused && event_overlaps(event, refused, 1);
}

/* Where a call is interrupted matters more than where it goes on. */
static unsigned interest_of_switch(const story *told, size_t index) {
    const row *line = &told->rows[index];
    if (index + 1 < told->count && line[1].event->thread != line->event->thread)
        return 5;
    return index && line[-1].event->thread != line->event->thread ? 2 : 0;
}

/* On a scale from 0 to 20. */
static unsigned interest_of(const story *told, size_t index, const bool *matters) {
    const row *line = &told->rows[index];
    bool call_matters = line->opener != NO_ROW && matters[line->opener];
    if (line->event->kind < EVENT_STEP)
        return call_matters ? 20 : line->event->kind == EVENT_HOOK ? 8 : 10;
    if (told->culprit != NO_ROW && told->culprit - index <= STEPS_BEFORE_FAILURE &&
        line->opener == told->rows[told->culprit].opener)
        return 9;
    if (line->event->idle)
        return 0;
    bool hears_another = line->source != NO_ROW && told->rows[line->source].event->concurrent &&
                         told->rows[line->source].event->thread != line->event->thread;
    return 2U * call_matters + event_is_shared(line->event, false) + hears_another +
           2U * touches_notable_memory(told, line->event) + interest_of_switch(told, index);
}

typedef struct {
    unsigned interest;
    size_t call, index;
} candidate;

static int by_interest(const void *left, const void *right) {
    const candidate *a = left, *b = right;
    return a->interest != b->interest ? (a->interest < b->interest ? -1 : 1)
           : a->call != b->call       ? (a->call < b->call ? -1 : 1)
                                      : (a->index > b->index) - (a->index < b->index);
}

static void hide_first(story *told, const candidate *ranked, size_t count, size_t hidden) {
    for (size_t i = 0; i < count; i++)
        told->rows[ranked[i].index].hidden = i < hidden;
    divide(told);
}

/* A call's rows of equal interest go together, so that no line is spent on a fold of two. */
static void fit_screen(story *told, const bool *matters) {
    candidate *ranked = allocate(told->count + 1, sizeof *ranked);
    size_t count = 0, low = 0;
    for (size_t i = 0; i < told->count; i++)
        if (!told->rows[i].hidden && !told->rows[i].notable)
            ranked[count++] = (candidate){interest_of(told, i, matters), told->rows[i].opener, i};
    qsort(ranked, count, sizeof *ranked, by_interest);
    for (size_t high = count; low < high;) {
        size_t middle = (low + high) / 2;
        hide_first(told, ranked, count, middle);
        if (told->passage_count <= MOST_LINES)
            high = middle;
        else
            low = middle + 1;
    }
    while (low && low < count && ranked[low].interest == ranked[low - 1].interest &&
           ranked[low].call == ranked[low - 1].call)
        low++;
    hide_first(told, ranked, count, low);
    free(ranked);
}

void fold_rows(story *told) {
    bool *matters = allocate(told->count + 1, sizeof *matters);
    for (const row *line = told->rows; line < told->rows + told->count; line++)
        if (line->opener != NO_ROW)
            matters[line->opener] |= line->notable;
    fold_steps_made_alone(told);
    fold_stretches_of_calls(told, matters);
    fold_private_writes(told);
    for (row *line = told->rows; line < told->rows + told->count; line++)
        line->hidden &= !line->notable;
    told->passages = allocate(told->count + 1, sizeof *told->passages);
    divide(told);
    if (told->passage_count > MOST_LINES)
        fit_screen(told, matters);
    free(matters);
}
