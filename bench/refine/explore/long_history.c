/* Under sc the checkers get every call, with its times. Under c11 they need happens-before, which
 * they take for few calls only. But the prefix precedes everything, so the reference can start
 * where it left off; and the suffix follows everything, so its end can be left out. */
#include "refine/explore/long_history.h"

#include <stdlib.h>

#include "base/text.h"

enum { MOST_CHECK_BYTES = 64 << 20 };

call_reader call_reader_at_start(const testbed *ran) {
    return (call_reader){.ran = ran,
                         .alone = program_walk_part(&ran->setup.client, PART_PREFIX),
                         .next_return = ran->part_end[PART_PREFIX]};
}

call_reader call_reader_after_prefix(const testbed *ran) {
    call_reader reader = call_reader_at_start(ran);
    reader.position = ran->more.prefix.count;
    return reader;
}

static call call_of(const operation *made, unsigned thread, gb_value result) {
    return (call){.arguments = ARGUMENTS_OF(made->arguments),
                  .result = result,
                  .thread = thread,
                  .method = (uint8_t)made->method};
}

/* The prefix has the times before `threads_begin`, and the suffix those from `threads_end`. */
static uint64_t threads_begin(const testbed *ran) {
    return 2 * ran->more.prefix.count + 1;
}

static uint64_t threads_end(const testbed *ran) {
    return threads_begin(ran) +
           ran->last->calls[ran->last->return_order[ran->last->return_count - 1]].end + 1;
}

static bool read_alone(call_reader *reader, const struct result_list *list, uint64_t time) {
    if (!program_walk_next(&reader->alone))
        return false;
    reader->made = call_of(&reader->alone.made, reader->ran->callers[reader->alone.index],
                           list->results[reader->alone_position]);
    reader->made.start = time + 2 * reader->alone_position++;
    reader->made.end = reader->made.start + 1;
    return true;
}

/* Every unlisted call has a listed one after it. */
static bool read_from_threads(call_reader *reader) {
    const testbed *ran = reader->ran;
    if (reader->next_return == ran->last->return_count)
        return false;
    unsigned index = ran->last->return_order[reader->next_return];
    const program_call *listed = &ran->setup.client.calls[index];
    const explored_call *timed = &ran->last->calls[index];
    if (!part_is_thread(listed->part))
        return false;
    if (reader->next_unlisted < ran->more.unlisted_count &&
        ran->more.unlisted[reader->next_unlisted].end < timed->end) {
        reader->made = ran->more.unlisted[reader->next_unlisted++];
    } else {
        operation made = program_call_in_round(listed, program_rounds_of(listed) - 1);
        reader->made = call_of(&made, listed->part, ran->results[index]);
        reader->made.start = timed->start;
        reader->made.end = timed->end;
        reader->listed = (int)index;
        reader->next_return++;
    }
    reader->made.start += threads_begin(ran);
    reader->made.end += threads_begin(ran);
    return true;
}

bool call_reader_next(call_reader *reader) {
    const testbed *ran = reader->ran;
    reader->listed = -1;
    if (reader->position++ < ran->more.prefix.count)
        return read_alone(reader, &ran->more.prefix, 1);
    if (read_from_threads(reader))
        return true;
    if (reader->alone.part == PART_PREFIX) {
        reader->alone = program_walk_part(&ran->setup.client, PART_SUFFIX);
        reader->alone_position = 0;
    }
    return read_alone(reader, &ran->more.suffix, threads_end(ran));
}

/* The reference, with every new instance taken through the prefix first. */
typedef struct {
    sequential structure;
    const testbed *ran;
} advanced_reference;

static void play_prefix(void *state, const sequential *structure, const gb_config *config) {
    const testbed *ran = ((const advanced_reference *)structure)->ran;
    const sequential *base = ran->held_to;
    if (base->adapt)
        base->adapt(state, base, config);
    gb_value first_state; /* a plain version can only return to a state that follows a saved one */
    base->save(state, &first_state, 1);
    for (program_walk next = program_walk_part(&ran->setup.client, PART_PREFIX);
         program_walk_next(&next);)
        reference_call(ran->setup.client.type, base, state, ran->callers[next.index],
                       next.made.method, next.made.arguments, 0);
}

/* Other conditions look at which calls put a value there. */
static bool needs_only_the_state(const claim *claimed) {
    return claim_is_linearizable(claimed) || text_equal(claimed->condition->name, "may-fail");
}

static verdict check_by_happens_before(const testbed *ran, history *recorded,
                                       check_report *report) {
    const claim *claimed = &ran->subject->claimed;
    size_t before_suffix = program_length(&ran->setup.client) - ran->more.suffix.count;
    bool whole = before_suffix + ran->more.suffix.count <= MAX_ORDERED_CALLS;
    if (ran->more.unlisted_count ||
        (!whole && !(ran->prefix_matches && needs_only_the_state(claimed))))
        return VERDICT_INCONCLUSIVE;
    advanced_reference advanced = {*ran->held_to, ran};
    advanced.structure.adapt = play_prefix;
    int listed[MAX_ORDERED_CALLS];
    uint64_t predecessors[MAX_ORDERED_CALLS] = {0};
    call_reader reader = whole ? call_reader_at_start(ran) : call_reader_after_prefix(ran);
    while (recorded->count < MAX_ORDERED_CALLS && call_reader_next(&reader)) {
        size_t later = recorded->count;
        listed[later] = reader.listed;
        for (size_t i = 0; i < later; i++)
            if (listed[i] < 0 || reader.listed < 0 ||
                ran->last->calls[reader.listed].predecessors >> listed[i] & 1)
                predecessors[later] |= (uint64_t)1 << i;
        history_add(recorded, reader.made);
    }
    history ordered = *recorded;
    ordered.predecessors = predecessors;
    ordered.reference = whole ? ran->held_to : &advanced.structure;
    return check_history(&ordered, claimed, &(check_limits){.memory_bytes = MOST_CHECK_BYTES},
                         report);
}

static verdict check_by_time(const testbed *ran, history *recorded, check_report *report) {
    for (call_reader reader = call_reader_at_start(ran); call_reader_next(&reader);)
        history_add(recorded, reader.made);
    return check_history(recorded, &ran->subject->claimed, &(check_limits){.seconds = 2}, report);
}

verdict long_history_check(const testbed *ran, check_report *report) {
    history recorded = {
        .type = ran->setup.client.type, .reference = ran->held_to, .config = ran->config};
    verdict found = ran->setup.memory == MEMORY_SC
                        ? check_by_time(ran, &recorded, report)
                        : check_by_happens_before(ran, &recorded, report);
    free(recorded.calls);
    return found;
}
