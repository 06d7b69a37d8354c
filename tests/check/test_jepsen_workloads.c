/* Jepsen's counter, set and drained queue, from text to verdict, against brute force. */
#include <string.h>

#include "history/read.h"
#include "tests/check/properties.h"

enum { PROCESSES = 3, MOST_STEPS = 24, MOST_HELD = 12, NOTHING = -1 };

typedef enum { COUNTER, SET, QUEUE } workload_kind;

/* One atomic step of an operation. A drain has one for each value, and one that finds nothing. */
typedef struct {
    unsigned start, end;
    int follows; /* the step before it in its drain, or NOTHING */
    bool adds;
    int value;
} step;

typedef struct {
    int total; /* the sum, or a bit for each element */
    int held[MOST_HELD];
    unsigned head, tail;
} contents;

typedef struct {
    workload_kind kind;
    step steps[MOST_STEPS];
    unsigned count;
} run;

/* Returns what a step that does not add would see. */
static int perform(workload_kind kind, contents *state, bool adds, int value) {
    if (kind != QUEUE && adds)
        state->total = kind == SET ? state->total | 1 << value : state->total + value;
    else if (adds)
        state->held[state->tail++] = value;
    else if (kind == QUEUE)
        return state->head < state->tail ? state->held[state->head++] : NOTHING;
    return state->total;
}

static bool can_finish(const run *made, contents state, unsigned left) {
    bool finished = true;
    for (unsigned i = 0; i < made->count; i++)
        finished &= !(left >> i & 1) || made->steps[i].end == UINT32_MAX;
    for (unsigned i = 0; i < made->count && !finished; i++) {
        const step *next = &made->steps[i];
        bool ready = left >> i & 1 && (next->follows == NOTHING || !(left >> next->follows & 1));
        for (unsigned j = 0; j < made->count; j++)
            ready &= !(left >> j & 1) || made->steps[j].end > next->start;
        contents after = state;
        finished =
            ready &&
            (perform(made->kind, &after, next->adds, next->value) == next->value || next->adds) &&
            can_finish(made, after, left & ~(1U << i));
    }
    return finished;
}

typedef struct {
    run made;
    contents state;
    rng *random;
    FILE *out;
    unsigned clock, adds;
    struct {
        unsigned start; /* 0 while it is idle */
        bool adds, crashed;
        int value;
    } processes[PROCESSES];
} generator;

static const char *function_of(const generator *writer, bool adds) {
    if (writer->made.kind == QUEUE)
        return adds ? "enqueue" : "drain";
    return adds ? "add" : "read";
}

static void add_step(generator *writer, unsigned process, int value, bool follows) {
    run *made = &writer->made;
    made->steps[made->count] =
        (step){writer->processes[process].start,
               writer->processes[process].crashed ? UINT32_MAX : writer->clock,
               follows ? (int)made->count - 1 : NOTHING, writer->processes[process].adds, value};
    made->count++;
}

static void invoke(generator *writer, unsigned process) {
    workload_kind kind = writer->made.kind;
    bool adds = rng_below(writer->random, 5) < 3;
    int value =
        kind == QUEUE ? (int)writer->adds++ : (int)rng_below(writer->random, 4) - (kind == COUNTER);
    writer->processes[process].start = writer->clock;
    writer->processes[process].adds = adds;
    writer->processes[process].value = value;
    fprintf(writer->out, "{:process %u :type :invoke :f :%s :value ", process,
            function_of(writer, adds));
    fprintf(writer->out, adds ? "%d}\n" : "nil}\n", value);
    if (adds)
        perform(kind, &writer->state, true, value);
}

/* It sometimes leaves a value behind, and often has two the wrong way round. */
static void write_drain(generator *writer, unsigned process) {
    contents *state = &writer->state;
    fputc('[', writer->out);
    bool follows = false;
    for (; state->head < state->tail && rng_below(writer->random, 5); follows = true) {
        int *front = &state->held[state->head++];
        if (state->head < state->tail && !rng_below(writer->random, 3)) {
            int second = front[1];
            front[1] = *front;
            *front = second;
        }
        fprintf(writer->out, "%d ", *front);
        add_step(writer, process, *front, follows);
    }
    add_step(writer, process, NOTHING, follows);
    fputc(']', writer->out);
}

static void write_read(generator *writer, unsigned process) {
    int seen = writer->state.total;
    if (!rng_below(writer->random, 3))
        seen = writer->made.kind == SET ? seen & ~(1 << rng_below(writer->random, 4))
                                        : seen + 1 - (int)rng_below(writer->random, 4);
    add_step(writer, process, seen, false);
    if (writer->made.kind == COUNTER) {
        fprintf(writer->out, "%d", seen);
        return;
    }
    fputs("#{", writer->out);
    for (int element = 0; element < 4; element++)
        if (seen >> element & 1)
            fprintf(writer->out, "%d ", element);
    fputc('}', writer->out);
}

static void complete(generator *writer, unsigned process) {
    bool adds = writer->processes[process].adds;
    bool crashed = writer->processes[process].crashed = adds && !rng_below(writer->random, 6);
    fprintf(writer->out, "{:process %u :type :%s :f :%s :value ", process, crashed ? "info" : "ok",
            function_of(writer, adds));
    if (adds) {
        add_step(writer, process, writer->processes[process].value, false);
        fprintf(writer->out, "%d", writer->processes[process].value);
    } else {
        (writer->made.kind == QUEUE ? write_drain : write_read)(writer, process);
    }
    fputs("}\n", writer->out);
    writer->processes[process].start = 0;
}

static run write_run(workload_kind kind, rng *random, text_file *text) {
    generator writer = {.made.kind = kind, .random = random};
    writer.out = open_memstream(&text->bytes, &text->length);
    for (unsigned to_invoke = 4 + rng_below(random, 5), open = 0; to_invoke || open;) {
        unsigned process = rng_below(random, PROCESSES);
        writer.clock++;
        if (writer.processes[process].start) {
            complete(&writer, process);
            open--;
        } else if (to_invoke) {
            invoke(&writer, process);
            to_invoke--;
            open++;
        }
    }
    fclose(writer.out);
    return writer.made;
}

static void compare_many(workload_kind kind, const char *type) {
    rng random = rng_seeded(31, kind);
    uint64_t held = 0, drawn = history_count() / 2;
    for (uint64_t i = 0; i < drawn; i++) {
        text_file text;
        run made = write_run(kind, &random, &text);
        history_file file;
        failure why;
        if (!history_parse("run", &text, &(read_options){.type = type_named(type)}, &file, &why))
            fail_msg("%s\n%s", why.text, text.bytes);
        bool holds = can_finish(&made, (contents){0}, (1U << made.count) - 1);
        check_report report = {0};
        if (check_linearizable(&file.recorded, NULL, &report) !=
            (holds ? VERDICT_HOLDS : VERDICT_VIOLATED))
            fail_msg("this should %s:\n%s", holds ? "hold" : "fail", text.bytes);
        assert_true(holds == !report.witness_count);
        held += holds;
        check_report_free(&report);
        history_free(&file.recorded);
        free(text.bytes);
    }
    assert_both_verdicts_common(held, drawn);
}

TEST(counters) {
    compare_many(COUNTER, "counter");
}

TEST(sets) {
    compare_many(SET, "set");
}

TEST(drained_queues) {
    compare_many(QUEUE, "queue");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counters),
        cmocka_unit_test(sets),
        cmocka_unit_test(drained_queues),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
