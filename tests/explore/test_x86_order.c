/* x86's memory model, against a literal machine with a store buffer for each thread. */
#include "explore/runtime/x86_order.h"
#include "tests/explore/random_code.h"

enum { WORDS = 3, THREADS = 4, STEPS = 10, OUTCOME = STEPS + WORDS };

typedef struct {
    unsigned threads, first[THREADS + 1]; /* of each thread's steps; step i writes i + 1 */
    op_kind kinds[STEPS];
    unsigned words[STEPS];
    uint64_t *memory;
    gb_value outcome[OUTCOME]; /* what each step found, then the memory */
} x86_code;

/* A thread's buffer holds its stores from `drained` up to `next`. */
typedef struct {
    gb_value outcome[OUTCOME], next[THREADS], drained[THREADS];
} machine;

/* Threads mostly store and then load, since only that can show a buffer. */
static x86_code draw_x86_code(rng *random) {
    static const op_kind later[] = {OP_LOAD, OP_LOAD,  OP_LOAD,     OP_LOAD,
                                    OP_LOAD, OP_STORE, OP_EXCHANGE, OP_FENCE};
    x86_code code = {.threads = 2 + rng_below(random, THREADS - 1)};
    unsigned steps = STEPS - rng_below(random, 3);
    for (unsigned thread = 0; thread <= code.threads; thread++)
        code.first[thread] = thread * steps / code.threads;
    for (unsigned thread = 0; thread < code.threads; thread++) {
        for (unsigned i = code.first[thread]; i < code.first[thread + 1]; i++) {
            bool stores = i == code.first[thread] && rng_below(random, 5);
            code.kinds[i] = stores ? OP_STORE : later[rng_below(random, COUNT_OF(later))];
            code.words[i] = rng_below(random, WORDS);
        }
    }
    return code;
}

static bool take_next(const x86_code *code, machine *state, unsigned thread) {
    gb_value step = state->next[thread]++, *word = &state->outcome[STEPS + code->words[step]];
    op_kind kind = code->kinds[step];
    if (kind == OP_LOAD || kind == OP_EXCHANGE)
        state->outcome[step] = *word;
    for (gb_value i = state->drained[thread]; kind == OP_LOAD && i < step; i++)
        if (code->kinds[i] == OP_STORE && code->words[i] == code->words[step])
            state->outcome[step] = i + 1;
    if (kind == OP_EXCHANGE)
        *word = step + 1;
    return kind == OP_LOAD || kind == OP_STORE || state->drained[thread] == step;
}

static void run_machine(const x86_code *code, machine state, outcome_set *visited,
                        outcome_set *allowed) {
    for (unsigned thread = 0; thread < code->threads; thread++)
        while (state.drained[thread] < state.next[thread] &&
               code->kinds[state.drained[thread]] != OP_STORE)
            state.drained[thread]++;
    if (outcome_set_has(visited, (const gb_value *)&state))
        return;
    outcome_set_add(visited, (const gb_value *)&state);
    bool has_ended = true;
    for (unsigned thread = 0; thread < code->threads; thread++) {
        has_ended &= state.drained[thread] == code->first[thread + 1];
        machine after = state;
        if (state.next[thread] < code->first[thread + 1] && take_next(code, &after, thread))
            run_machine(code, after, visited, allowed);
        if (state.drained[thread] < state.next[thread]) {
            after = state;
            gb_value store = after.drained[thread]++;
            after.outcome[STEPS + code->words[store]] = store + 1;
            run_machine(code, after, visited, allowed);
        }
    }
    if (has_ended)
        outcome_set_add(allowed, state.outcome);
}

static outcome_set allowed_by_machine(const x86_code *code) {
    outcome_set visited = {.width = sizeof(machine) / sizeof(gb_value)},
                allowed = {.width = OUTCOME};
    machine start = {0};
    for (unsigned thread = 0; thread < code->threads; thread++)
        start.next[thread] = start.drained[thread] = code->first[thread];
    run_machine(code, start, &visited, &allowed);
    outcome_set_free(&visited);
    return allowed;
}

static void allocate_words(void *context) {
    x86_order_reset();
    ((x86_code *)context)->memory = heap_allocate(WORDS * sizeof(uint64_t), 0, 0, NULL);
}

static void take_steps(void *context, unsigned thread) {
    x86_code *code = context;
    execution_call_begins(thread, 0, false);
    for (unsigned i = code->first[thread]; i < code->first[thread + 1]; i++) {
        bool is_fence = code->kinds[i] == OP_FENCE;
        atomic_op op = {.operand = i + 1,
                        .address = is_fence ? NULL : &code->memory[code->words[i]],
                        .pc = &code->kinds[i],
                        .kind = (uint8_t)code->kinds[i],
                        .size = is_fence ? 0 : sizeof(uint64_t),
                        .order = is_fence ? __ATOMIC_SEQ_CST : __ATOMIC_RELAXED};
        gb_value found = (gb_value)x86_step(&op);
        code->outcome[i] = code->kinds[i] == OP_STORE ? 0 : found;
    }
    execution_call_returns();
}

static void read_words(void *context) {
    x86_code *code = context;
    memcpy(code->outcome + STEPS, code->memory, WORDS * sizeof(uint64_t));
    heap_free(code->memory, NULL);
}

static outcome_set reached_by_explorer(x86_code *code, memory_kind memory) {
    outcome_set reached = {.width = OUTCOME};
    execution_plan plan = {.threads = code->threads,
                           .memory = memory,
                           .patience = QUICK_PATIENCE,
                           .context = code,
                           .before = allocate_words,
                           .during = take_steps,
                           .after = read_words};
    strategy *search = systematic_begin((systematic_settings){.bound = UNBOUNDED});
    do {
        const execution_result *ran = execution_run(&plan, search);
        assert_int_equal(ran->found.kind, FINDING_NONE);
        if (ran->end == EXECUTION_ENDED)
            outcome_set_add(&reached, code->outcome);
    } while (systematic_advance());
    return reached;
}

/* Returns whether a buffer made a difference. */
static bool check_code(x86_code *code, unsigned seed) {
    outcome_set allowed = allowed_by_machine(code), sc = reached_by_explorer(code, MEMORY_SC);
    outcome_set reached = reached_by_explorer(code, MEMORY_C11);
    for (size_t i = 0; i < reached.count; i++)
        if (!outcome_set_has(&allowed, &reached.results[i * OUTCOME]))
            fail_msg("seed %u: an outcome that x86 forbids", seed);
    if (reached.count != allowed.count)
        fail_msg("seed %u: %zu of x86's %zu outcomes", seed, reached.count, allowed.count);
    bool is_weak = reached.count > sc.count;
    outcome_set_free(&allowed);
    outcome_set_free(&sc);
    outcome_set_free(&reached);
    return is_weak;
}

TEST(outcomes_are_exactly_those_of_store_buffers) {
    unsigned weak_programs = 0;
    for (unsigned seed = 0; seed < 250; seed++) {
        rng random = rng_seeded(seed, 0);
        x86_code code = draw_x86_code(&random);
        weak_programs += check_code(&code, seed);
    }
    assert_true(weak_programs > 20);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(outcomes_are_exactly_those_of_store_buffers)};
    return cmocka_run_group_tests(tests, open_runtime, NULL);
}
