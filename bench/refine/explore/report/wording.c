#include "refine/explore/report/wording.h"

#include <stdlib.h>

#include "base/text.h"
#include "refine/explore/outcome_table.h"

short_name memory_of_event(story *told, const trace_event *event) {
    if (event == &told->ending)
        return name_of_address(&told->names, told->failed->found.address);
    return name_of_field(&told->names, event->address,
                         event->kind >= EVENT_ALLOCATE ? 0 : event->size);
}

static const char *const order_names[] = {"relaxed", "consume", "acquire",
                                          "release", "acq_rel", "seq_cst"};
static const char *const op_names[] = {"load", "store", "exchange", "add",  "sub",
                                       "and",  "or",    "xor",      "nand", "cas"};

static char *describe_step(block_names *names, const trace_event *event) {
    const atomic_op *op = &event->op;
    if (op->kind == OP_FENCE)
        return text_format("fence.%s", order_names[op->order]);
    if (op->kind == OP_CHOOSE)
        return text_format("choose %u", (unsigned)event->found);
    if (op->kind == OP_NOTHING)
        return text_format("plain code");
    if (op->label && event->variant == VARIANT_SPURIOUS)
        return text_format("%s wakes SPURIOUSLY", op->label);
    short_name where = name_of_field(names, op->address, op->size);
    if (op->label)
        return text_format("%s%s%s%s", op->label, *where.text ? " " : "", where.text,
                           op->expired                                           ? " times out"
                           : op->kind == OP_CAS && !op->wrote && !event->pending ? " fails"
                                                                                 : "");
    const char *name = op_names[op->kind];
    const char *order =
        order_names[op->kind == OP_CAS && !op->wrote && !event->pending ? op->failure_order
                                                                        : op->order];
    if (event->pending)
        return text_format("%s.%s %s", name, order, where.text);
    short_name found =
        name_of_value(names, op->kind == OP_STORE ? event->written : event->found, op->size);
    if (op->kind == OP_LOAD || op->kind == OP_STORE)
        return text_format("%s.%s %s %s %s", name, order, where.text, op->wrote ? ":=" : "is",
                           found.text);
    if (op->wrote)
        return text_format("%s.%s %s: %s -> %s", name, order, where.text, found.text,
                           name_of_value(names, event->written, op->size).text);
    if (event->variant == VARIANT_SPURIOUS)
        return text_format("%s.%s %s fails SPURIOUSLY", name, order, where.text);
    return text_format("%s.%s %s fails: %s, not %s", name, order, where.text, found.text,
                       name_of_value(names, op->expected, op->size).text);
}

static char *describe_plain(story *told, const trace_event *event, bool completed) {
    block_names *names = &told->names;
    short_name where = memory_of_event(told, event);
    if (event->kind == EVENT_ALLOCATE || event->kind == EVENT_FREE)
        return text_format("%s %s", event->kind == EVENT_FREE ? "free" : "allocate", where.text);
    bool write = event->kind == EVENT_WRITE;
    const char *verb = write ? "write" : "read";
    if (event->size > sizeof(wide) || event->size & (event->size - 1))
        return text_format("%s %s, %zu bytes", verb, where.text, event->size);
    if (!completed)
        return text_format("%s %s", verb, where.text);
    return text_format(
        "%s %s %s %s", verb, where.text, write ? ":=" : "is",
        name_of_value(names, write ? event->written : event->found, event->size).text);
}

static char *with_staleness(block_names *names, const trace_event *event, char *text) {
    bool is_same = !event->op.wrote && event->latest == event->found;
    char *marked = text_format("%s (%s; %s %s)", text, event->op.wrote ? "OVERTAKEN" : "STALE",
                               is_same ? "a later store also wrote" : "latest is",
                               name_of_value(names, event->latest, event->size).text);
    free(text);
    return marked;
}

/* A repeat's listed call is that of its last round. */
static operation operation_in(const story *told, const trace_event *event) {
    if (event->call == UNLISTED_CALL)
        return event->made;
    const program_call *listed = &told->failed->setup.client.calls[event->call];
    return program_call_in_round(listed, program_rounds_of(listed) - 1);
}

short_name opener_text(const story *told, const trace_event *event) {
    if (event->kind == EVENT_HOOK)
        return spelt("%s", event->hook);
    operation made = operation_in(told, event);
    return spelt("%s", operation_text(told->failed->setup.client.type, &made).text);
}

static gb_value value_returned(const story *told, const trace_event *event) {
    return event->call == UNLISTED_CALL ? event->result : told->failed->results[event->call];
}

call_text result_of_event(const story *told, const trace_event *event) {
    return returned_text(told->failed->setup.client.type, operation_in(told, event).method,
                         value_returned(told, event));
}

static const method *method_of(const story *told, const trace_event *event) {
    return &told->failed->setup.client.type->methods[operation_in(told, event).method];
}

static char *describe_return(const story *told, const trace_event *event) {
    short_name called = opener_text(told, event);
    if (value_returned(told, event) == SEQUENTIAL_BLOCKED &&
        method_of(told, event)->result == RESULT_LIST)
        return text_format("%s calls back", called.text);
    return text_format("%s = %s", called.text, result_of_event(told, event).text);
}

static char *describe_ending(story *told) {
    const finding *found = &told->failed->found;
    if (!found->address)
        return text_format("...");
    return text_format("%s %s", found->kind == FINDING_BAD_FREE ? "free" : "touch",
                       memory_of_event(told, &told->ending).text);
}

char *row_text(story *told, size_t index) {
    const trace_event *event = told->rows[index].event;
    if (event == &told->ending)
        return describe_ending(told);
    if (event->kind == EVENT_GAP)
        return passage_text(told, (passage){PASSAGE_FOLD, index, index + 1});
    if (event->kind == EVENT_RETURN)
        return describe_return(told, event);
    if (event->kind < EVENT_STEP)
        return text_format("%s", opener_text(told, event).text);
    if (event->kind > EVENT_STEP)
        return describe_plain(told, event, index != told->culprit);
    char *text = describe_step(&told->names, event);
    return event_is_stale(event) ? with_staleness(&told->names, event, text) : text;
}

typedef struct {
    uint64_t calls, steps, turns;
    unsigned threads, methods; /* a bit for each */
    bool is_all_loop, has_gap;
} contents;

static contents contents_of(const story *told, passage folded) {
    contents all = {.is_all_loop = true};
    for (const row *line = told->rows + folded.first; line < told->rows + folded.end; line++) {
        const trace_event *event = line->event;
        bool is_gap = event->kind == EVENT_GAP;
        all.calls += is_gap ? event->skipped.calls : event->kind == EVENT_RETURN;
        all.steps += is_gap ? event->skipped.steps : event->kind >= EVENT_STEP;
        all.turns += line->begins_turn;
        all.threads |= 1U << event->thread;
        all.methods |= event->kind == EVENT_RETURN ? 1U << operation_in(told, event).method : 0;
        all.is_all_loop &= line->in_loop || (is_gap && event->idle);
        all.has_gap |= is_gap;
    }
    return all;
}

/* " of a, b and c", for the bits of `members`, or their numbers if there are no `methods`. */
static short_name listed(const char *start, unsigned members, const method *methods) {
    short_name text = spelt("%s", "");
    for (unsigned rest = members; rest; rest &= rest - 1) {
        unsigned index = (unsigned)__builtin_ctz(rest);
        const char *before = rest == members ? start : rest & (rest - 1) ? ", " : " and ";
        text = methods ? spelt("%s%s%s", text.text, before, methods[index].name)
                       : spelt("%s%s%u", text.text, before, index);
    }
    return text;
}

static short_name counted(uint64_t count, const char *noun) {
    return spelt("%s %s%s", name_of_count(count).text, noun, count == 1 ? "" : "s");
}

char *passage_text(story *told, passage folded) {
    if (folded.kind != PASSAGE_FOLD)
        return row_text(told, passage_row(told, folded));
    if (told->rows[folded.end - 1].in_cycle)
        return text_format("... the cycle below, again and again");
    contents all = contents_of(told, folded);
    short_name threads =
        listed(" in threads ", all.threads & (all.threads - 1) ? all.threads : 0, NULL);
    if (all.calls)
        return text_format(
            "... %s%s%s", counted(all.calls, "call").text,
            listed(" of ", all.methods, told->failed->setup.client.type->methods).text,
            threads.text);
    if (all.is_all_loop && all.turns && !all.has_gap)
        return text_format("... %s of the loop%s", counted(all.turns, "more turn").text,
                           threads.text);
    return text_format("... %s%s%s", counted(all.steps, "step").text,
                       all.is_all_loop ? " of the loop" : "", threads.text);
}
