/* Deleting calls makes poor witnesses: any read is wrong once its write is gone. So calls are
 * excused instead, which leaves them free to take effect or not. Those that cannot be excused are
 * in conflict whatever the others did. Only a window before the failure is examined, starting from
 * a state that the earlier calls can reach, so the cost does not grow with the history. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "check/search.h"

enum { ATTEMPT_QUOTA = 1 << 19, MOST_ATTEMPTS = 200, COST_OF_GIVING_UP = 40, SMALL_WITNESS = 12 };

/* In moves. A narrower window rests more on the state it starts from, so it is the second choice.
 */
static const size_t window_sizes[] = {256, 32, 8};

typedef struct {
    const search_task *whole;
    search_outcome reached; /* with an order that gets as far as any */
    search_task task;
    uint32_t *members;
    bool *excused;
    spec_state initial;
    bool starts_midway;
} window;

static bool is_optional(const search_task *task, size_t member) {
    return call_is_pending(search_member(task, member)) || (task->excused && task->excused[member]);
}

static void find_longest_order(window *last, uint64_t furthest) {
    search_task task = *last->whole;
    task.goal = furthest;
    check_budget budget = budget_start(NULL);
    last->reached.wants_path = true;
    if (furthest && !task.spec->recorded->predecessors)
        search_run(&task, &budget, &last->reached);
    last->reached.furthest = furthest;
}

/* Plays all but the last `moves` of that order, flagging the calls it uses up. */
static void play_prefix(window *last, size_t moves, bool *played) {
    specification *spec = last->whole->spec;
    spec_state *state = &last->initial;
    const spec_state *initial = last->whole->initial ? last->whole->initial : &spec->initial;
    spec_state_copy(state, initial->words, initial->count);
    last->starts_midway = moves < last->reached.path_length;
    for (size_t i = 0; i + moves < last->reached.path_length; i++) {
        search_move move = last->reached.path[i];
        const call *made = search_member(last->whole, move.member);
        bool optional = is_optional(last->whole, move.member);
        bool acts = move.choice < method_choices(&spec->recorded->type->methods[made->method]);
        bool any_result = optional || made->leeway == LEEWAY_ANYTHING;
        if (acts && spec->step(spec, state->words, state->count, made, move.choice, any_result))
            spec_state_copy(state, spec->next.words, spec->next.count);
        played[move.member] = !(last->whole->repeat_optional && optional && acts);
    }
}

static void open_window(window *last, size_t moves) {
    const search_task *whole = last->whole;
    bool *played = allocate(whole->count, sizeof *played);
    play_prefix(last, moves, played);
    size_t count = 0;
    for (size_t i = 0; i < whole->count && search_member(whole, i)->start <= last->reached.furthest;
         i++) {
        last->excused[count] = is_optional(whole, i);
        last->members[count] = whole->members[i];
        count += !played[i];
    }
    free(played);
    last->task = (search_task){.spec = whole->spec,
                               .members = last->members,
                               .count = count,
                               .initial = &last->initial,
                               .excused = last->excused,
                               .goal = last->reached.furthest + 1,
                               .quota = ATTEMPT_QUOTA};
}

/* Excuses as many as it can of the members in [first, end), halving where all will not do. */
static void excuse(window *last, size_t first, size_t end, unsigned *attempts) {
    size_t count = end - first;
    if (!memchr(last->excused + first, false, count) || ++*attempts > MOST_ATTEMPTS)
        return;
    bool *before = memcpy(allocate(count, sizeof *before), last->excused + first, count);
    memset(last->excused + first, true, count);
    check_budget budget = budget_start(NULL);
    verdict found = search_run(&last->task, &budget, &(search_outcome){0});
    *attempts += found == VERDICT_INCONCLUSIVE ? COST_OF_GIVING_UP : 0;
    if (found != VERDICT_VIOLATED)
        memcpy(last->excused + first, before, count);
    free(before);
    if (found != VERDICT_VIOLATED && count > 1) {
        excuse(last, first, first + count / 2, attempts);
        excuse(last, first + count / 2, end, attempts);
    }
}

/* Returns how many calls are left in conflict. */
static size_t shrink(window *last) {
    const specification *spec = last->task.spec;
    /* Letting excused calls repeat makes attempts quick, and clears away most of the window. */
    last->task.repeat_optional = spec->finite && !spec->recorded->predecessors;
    if (last->task.repeat_optional)
        excuse(last, 0, last->task.count, &(unsigned){0});
    last->task.repeat_optional = false;
    excuse(last, 0, last->task.count, &(unsigned){0});
    size_t left = 0;
    for (size_t i = 0; i < last->task.count; i++)
        left += !last->excused[i];
    return left;
}

static bool passes_value(const object_type *type, const call *made, gb_value value) {
    unsigned arity = method_arity(&type->methods[made->method]);
    return arity && type->methods[made->method].arguments[arity - 1] == ARGUMENT_FRESH_VALUE &&
           made->arguments[arity - 1] == value;
}

/* Shows where the value that `reader` returned last came from, if anywhere. */
static void add_source(const search_task *task, const call *reader, check_report *report) {
    const object_type *type = task->spec->recorded->type;
    if (type->methods[reader->method].result != RESULT_VALUE || reader->result == GB_NONE)
        return;
    for (size_t i = task->count; i-- > 0;) {
        const call *made = search_member(task, i);
        if (made->start <= reader->end && passes_value(type, made, reader->result)) {
            check_report_add(report, task->members[i]);
            return;
        }
    }
}

/* Shows the last change that was over before `lone` began. */
static void add_last_change(const search_task *task, const call *lone, check_report *report) {
    for (size_t i = task->count; i-- > 0;) {
        const call *made = search_member(task, i);
        if (made->end < lone->start && !task->spec->only_reads(task->spec, made)) {
            check_report_add(report, task->members[i]);
            return;
        }
    }
}

/* Returns the call that the search could not get past, if it is among them. */
static const call *report_conflict(const window *last, check_report *report) {
    const call *stuck = NULL;
    for (size_t i = 0; i < last->task.count; i++) {
        const call *made = search_member(&last->task, i);
        if (last->excused[i])
            continue;
        check_report_add(report, last->members[i]);
        if (made->end <= last->reached.furthest && (!stuck || made->end >= stuck->end))
            stuck = made;
    }
    return stuck;
}

void search_explain(const search_task *task, uint64_t furthest, check_report *report) {
    window last = {.whole = task,
                   .members = allocate(task->count, sizeof *last.members),
                   .excused = allocate(task->count, sizeof *last.excused)};
    find_longest_order(&last, furthest);
    size_t tried = 0;
    do
        open_window(&last, window_sizes[tried++]);
    while (shrink(&last) > SMALL_WITNESS && tried < COUNT_OF(window_sizes) &&
           last.reached.path_length);
    const call *stuck = report_conflict(&last, report);
    check_report_say(report, "No order of the calls gives these results.");
    if (stuck) {
        if (report->witness_count == 1)
            add_last_change(task, stuck, report);
        add_source(task, stuck, report);
        check_report_say(report, "No order of the calls can explain %s.%s",
                         history_call_text(task->spec->recorded, stuck, true).text,
                         tried > 1 && last.starts_midway
                             ? "\nThe cause may lie before the calls shown, which are the last."
                             : "");
    }
    free(last.reached.path);
    free(last.members);
    free(last.excused);
    free(last.initial.words);
}
