#include "refine/explore/interleaving.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "explore/symbols.h"
#include "refine/explore/names.h"
#include "refine/explore/outcome_table.h"
#include "refine/explore/selection.h"

enum { NARROWEST_COLUMN = 12, MOST_SOURCE_LINES = 40 };

typedef struct {
    unsigned thread;
    char *text, *place;
    const char *remark;
    const void *pc;
} row;

typedef struct {
    const trial *failed;
    block_names names;
    row *rows;
    size_t count, capacity;
} table;

static const char *const order_names[] = {"relaxed", "consume", "acquire",
                                          "release", "acq_rel", "seq_cst"};
static const char *const op_names[] = {"load", "store", "exchange", "add",  "sub",
                                       "and",  "or",    "xor",      "nand", "cas"};

static char *describe_step(block_names *names, const trace_event *event) {
    const atomic_op *op = &event->op;
    if (op->kind == OP_FENCE)
        return text_format("  fence.%s", order_names[op->order]);
    if (op->kind == OP_CHOOSE)
        return text_format("  choose %u", (unsigned)event->found);
    if (op->kind == OP_NOTHING)
        return text_format("  plain code");
    if (op->label && event->variant == VARIANT_SPURIOUS)
        return text_format("  %s wakes SPURIOUSLY", op->label);
    short_name where = name_of_field(names, op->address, op->size);
    if (op->label)
        return text_format("  %s %s%s", op->label, where.text,
                           op->kind == OP_CAS && !op->wrote && !event->pending ? " fails" : "");
    const char *name = op_names[op->kind];
    const char *order =
        order_names[op->kind == OP_CAS && !op->wrote && !event->pending ? op->failure_order
                                                                        : op->order];
    if (event->pending)
        return text_format("  %s.%s %s", name, order, where.text);
    short_name found =
        name_of_value(names, op->kind == OP_STORE ? event->written : event->found, op->size);
    if (op->kind == OP_LOAD || op->kind == OP_STORE)
        return text_format("  %s.%s %s %s %s", name, order, where.text, op->wrote ? ":=" : "is",
                           found.text);
    if (op->wrote)
        return text_format("  %s.%s %s: %s -> %s", name, order, where.text, found.text,
                           name_of_value(names, event->written, op->size).text);
    if (event->variant == VARIANT_SPURIOUS)
        return text_format("  %s.%s %s fails SPURIOUSLY", name, order, where.text);
    return text_format("  %s.%s %s fails: %s, not %s", name, order, where.text, found.text,
                       name_of_value(names, op->expected, op->size).text);
}

static char *describe_plain(block_names *names, const trace_event *event, bool completed) {
    short_name where =
        name_of_field(names, event->address, event->kind >= EVENT_ALLOCATE ? 0 : event->size);
    if (event->kind == EVENT_ALLOCATE || event->kind == EVENT_FREE)
        return text_format("  %s %s", event->kind == EVENT_FREE ? "free" : "allocate", where.text);
    bool write = event->kind == EVENT_WRITE;
    const char *verb = write ? "write" : "read";
    if (event->size > sizeof(wide) || event->size & (event->size - 1))
        return text_format("  %s %s, %zu bytes", verb, where.text, event->size);
    if (!completed)
        return text_format("  %s %s", verb, where.text);
    return text_format(
        "  %s %s %s %s", verb, where.text, write ? ":=" : "is",
        name_of_value(names, write ? event->written : event->found, event->size).text);
}

static char *describe_call(const trial *failed, const trace_event *event) {
    const program *client = &failed->setup.client;
    const operation *made = &client->calls[event->call].made;
    call_text called = operation_text(client->type, made);
    if (event->kind == EVENT_CALL)
        return text_format("%s", called.text);
    if (failed->results[event->call] == SEQUENTIAL_BLOCKED &&
        client->type->methods[made->method].result == RESULT_LIST)
        return text_format("%s calls back", called.text);
    return text_format(
        "%s = %s", called.text,
        returned_text(client->type, made->method, failed->results[event->call]).text);
}

static void add_row(table *shown, unsigned thread, char *text, const void *pc, const char *remark) {
    shown->rows = reserve(shown->rows, &shown->capacity, shown->count + 1, sizeof *shown->rows);
    shown->rows[shown->count++] = (row){thread, text, symbols_place_text(pc), remark, pc};
}

static const char *remark_on(const selection *chosen, const trace_event *event, finding_kind kind) {
    if (event == chosen->culprit)
        return "DATA RACE";
    if (event == chosen->counterpart)
        return kind == FINDING_RACE   ? "races with the last step"
               : kind == FINDING_LEAK ? "NEVER FREED"
                                      : "freed here";
    if (event->pending)
        return event->op.kind == OP_AWAIT ? "WAITS FOR EVER" : "LOOPS FOR EVER";
    return NULL;
}

static void add_event(table *shown, const selection *chosen, const trace_event *event) {
    char *text = event->kind <= EVENT_RETURN ? describe_call(shown->failed, event)
                 : event->kind == EVENT_STEP
                     ? describe_step(&shown->names, event)
                     : describe_plain(&shown->names, event, event != chosen->culprit);
    if (event->kind == EVENT_STEP && event->variant && event->variant != VARIANT_SPURIOUS) {
        char *marked = text_format("%s (%s; %s %s)", text, event->op.wrote ? "OVERTAKEN" : "STALE",
                                   !event->op.wrote && event->latest == event->found
                                       ? "a later store also wrote"
                                       : "latest is",
                                   name_of_value(&shown->names, event->latest, event->size).text);
        free(text);
        text = marked;
    }
    add_row(shown, event->thread, text, event->pc,
            remark_on(chosen, event, shown->failed->found.kind));
}

/* These stop the run before the access or the call is recorded. */
static void add_failure(table *shown) {
    static const char *const remarks[FINDING_KINDS] = {[FINDING_USE_AFTER_FREE] = "USE AFTER FREE",
                                                       [FINDING_OUT_OF_BOUNDS] = "OUT OF BOUNDS",
                                                       [FINDING_BAD_FREE] = "BAD FREE",
                                                       [FINDING_CRASH] = "CRASH",
                                                       [FINDING_ASSERTION] = "ASSERTION FAILS",
                                                       [FINDING_INVARIANT] = "INVARIANT BROKEN"};
    const finding *found = &shown->failed->found;
    if (found->kind == FINDING_LIVELOCK && !(trace.count && trace.events[trace.count - 1].pending))
        add_row(shown, found->thread, text_format("  ..."), found->pc, "LOOPS FOR EVER");
    if (!remarks[found->kind])
        return;
    bool about_memory = found->kind <= FINDING_BAD_FREE;
    char *text = about_memory
                     ? text_format("  %s %s", found->kind == FINDING_BAD_FREE ? "free" : "touch",
                                   name_of_address(&shown->names, found->address).text)
                     : text_format("  ...");
    add_row(shown, found->thread, text, found->pc, remarks[found->kind]);
}

static void print_rows(const table *shown, FILE *out) {
    unsigned threads = shown->failed->setup.client.threads;
    int starts[MAX_EXPLORED_THREADS + 1] = {0};
    for (unsigned thread = 0; thread < threads; thread++) {
        size_t width = NARROWEST_COLUMN;
        for (size_t i = 0; i < shown->count; i++)
            if (shown->rows[i].thread == thread && strlen(shown->rows[i].text) > width)
                width = strlen(shown->rows[i].text);
        starts[thread + 1] = starts[thread] + (int)width + 2;
        fprintf(out, "%sthread %u%*s", thread ? "" : "  ", thread,
                thread + 1 < threads ? (int)width - 6 : 0, "");
    }
    fputc('\n', out);
    for (size_t i = 0; i < shown->count; i++) {
        const row *line = &shown->rows[i];
        int start = starts[line->thread],
            padded = *line->place || line->remark ? starts[threads] - start : 0;
        fprintf(out, "  %*s%-*s%s%s%s\n", start, "", padded, line->text, line->place,
                line->remark ? "  <- " : "", line->remark ? line->remark : "");
    }
}

/* The first allocation of each lettered block, if no row shows it. */
static void print_blocks(table *shown, FILE *out) {
    for (size_t i = 0; i < shown->names.count; i++) {
        const trace_event *call_made = NULL, *event = trace.events,
                          *end = trace.events + trace.count;
        for (; event < end && !(event->kind == EVENT_ALLOCATE &&
                                event->address == shown->names.blocks[i].block->start);
             event++)
            call_made = event->kind == EVENT_CALL && event->call != UNLISTED_CALL ? event
                        : event->kind == EVENT_RETURN                             ? NULL
                                                                                  : call_made;
        if (event == end || event->concurrent)
            continue;
        char *place = symbols_allocation_text(event->pc),
             *maker = call_made ? describe_call(shown->failed, call_made) : NULL;
        fprintf(out, "  %s is %zu bytes from %s%s%s\n",
                name_of_address(&shown->names, event->address).text, event->size, place,
                maker ? ", in " : "", maker ? maker : "");
        free(place);
        free(maker);
    }
}

static int by_place(const void *left, const void *right) {
    return strverscmp(((const row *)left)->place, ((const row *)right)->place);
}

static void print_source_lines(table *shown, FILE *out) {
    qsort(shown->rows, shown->count, sizeof *shown->rows, by_place);
    for (size_t i = 0, printed = 0; i < shown->count && printed < MOST_SOURCE_LINES; i++) {
        const row *line = &shown->rows[i];
        char *source = i && text_equal(line->place, line[-1].place)
                           ? NULL
                           : symbols_source_text(symbols_place(line->pc));
        if (source)
            fprintf(out, "%s  %s  %s\n", printed++ ? "" : "\n", line->place, source);
        free(source);
    }
}

void print_interleaving(const trial *failed, FILE *out) {
    table shown = {.failed = failed, .names.self = failed->self};
    selection chosen = select_events(&failed->found);
    for (size_t i = 0; i < chosen.count; i++)
        add_event(&shown, &chosen, chosen.events[i]);
    add_failure(&shown);
    print_rows(&shown, out);
    if (shown.names.count)
        fputc('\n', out);
    print_blocks(&shown, out);
    if (shown.count)
        print_source_lines(&shown, out);
    for (size_t i = 0; i < shown.count; i++) {
        free(shown.rows[i].text);
        free(shown.rows[i].place);
    }
    free(shown.rows);
    free(shown.names.blocks);
    free(chosen.events);
}
