/* The explorer's c11 model against the axioms of RC11 (Lahav et al., 2017), read literally: try
 * every reads-from and modification order of a random program, and keep the consistent ones. */
#include <inttypes.h>

#include "explore/execution/execution.h"
#include "tests/explore/random_code.h"

/* An instruction is a read event and then a write event, of which it may use either or both. */
enum { EVENTS = 2 * MOST_INSTRUCTIONS, INITIAL = MOST_INSTRUCTIONS };

typedef struct {
    uint32_t to[EVENTS];
} relation;

typedef struct {
    const random_code *code;
    unsigned source[MOST_INSTRUCTIONS]; /* the instruction read from, or INITIAL */
    unsigned rank[MOST_INSTRUCTIONS];   /* in modification order, from 1; 0 if it does not write */
    bool writes[MOST_INSTRUCTIONS];
    outcome_set allowed;
    uint64_t consistent;
} candidate_graph;

static relation either(relation left, relation right) {
    for (int i = 0; i < EVENTS; i++)
        left.to[i] |= right.to[i];
    return left;
}

static relation masked(relation left, relation mask, bool keep) {
    for (int i = 0; i < EVENTS; i++)
        left.to[i] &= keep ? mask.to[i] : ~mask.to[i];
    return left;
}

static relation then(relation left, relation right) {
    relation both = {{0}};
    for (int i = 0; i < EVENTS; i++)
        for (uint32_t rest = left.to[i]; rest; rest &= rest - 1)
            both.to[i] |= right.to[__builtin_ctz(rest)];
    return both;
}

static relation only(uint32_t events) {
    relation identity;
    for (int i = 0; i < EVENTS; i++)
        identity.to[i] = events & 1U << i;
    return identity;
}

static relation maybe(relation some) {
    return either(some, only(UINT32_MAX));
}

static relation closure(relation some) {
    for (int middle = 0; middle < EVENTS; middle++)
        for (int i = 0; i < EVENTS; i++)
            some.to[i] |= some.to[i] >> middle & 1 ? some.to[middle] : 0;
    return some;
}

static bool irreflexive(relation some) {
    for (int i = 0; i < EVENTS; i++)
        if (some.to[i] >> i & 1)
            return false;
    return true;
}

static bool reads(const instruction *made) {
    return made->kind != OP_STORE && made->kind != OP_FENCE;
}

typedef struct {
    uint32_t reads, writes, fences, acquiring, releasing, seq_cst;
    relation sb, rf, mo, rb, rmw, same_cell;
} base_relations;

static void classify_events(const candidate_graph *candidate, base_relations *base) {
    for (unsigned i = 0; i < candidate->code->count; i++) {
        const instruction *made = &candidate->code->code[i];
        int order = made->kind == OP_CAS && !candidate->writes[i] ? __ATOMIC_RELAXED : made->order;
        uint32_t read = 1U << 2 * i, write = read << 1;
        base->reads |= reads(made) ? read : 0;
        base->writes |= candidate->writes[i] ? write : 0;
        base->fences |= made->kind == OP_FENCE ? read : 0;
        base->acquiring |= order != __ATOMIC_RELAXED && order != __ATOMIC_RELEASE ? read : 0;
        base->releasing |= order < __ATOMIC_RELEASE ? 0 : made->kind == OP_FENCE ? read : write;
        base->seq_cst |= order == __ATOMIC_SEQ_CST ? read | write : 0;
    }
    base->seq_cst &= base->reads | base->writes | base->fences;
}

static base_relations base_of(const candidate_graph *candidate) {
    base_relations base = {0};
    classify_events(candidate, &base);
    uint32_t accesses = base.reads | base.writes, events = accesses | base.fences;
    const instruction *code = candidate->code->code;
    for (unsigned from = 0; from < EVENTS; from++) {
        for (unsigned to = 0; to < EVENTS && events >> from & 1; to++) {
            unsigned a = from / 2, b = to / 2;
            uint32_t bit = events & 1U << to;
            bool same_cell = accesses >> from & accesses >> to & 1 && code[a].cell == code[b].cell;
            unsigned read_rank =
                candidate->source[a] == INITIAL ? 0 : candidate->rank[candidate->source[a]];
            base.sb.to[from] |= code[a].thread == code[b].thread && from < to ? bit : 0;
            base.same_cell.to[from] |= same_cell ? bit : 0;
            base.rmw.to[from] |= a == b && from < to ? bit : 0;
            base.rf.to[from] |=
                same_cell && from % 2 && !(to % 2) && candidate->source[b] == a ? bit : 0;
            base.mo.to[from] |=
                same_cell && from % 2 && to % 2 && candidate->rank[a] < candidate->rank[b] ? bit
                                                                                           : 0;
            base.rb.to[from] |=
                same_cell && !(from % 2) && to % 2 && read_rank < candidate->rank[b] ? bit : 0;
        }
    }
    return base;
}

static bool is_consistent(const candidate_graph *candidate) {
    base_relations is = base_of(candidate);
    relation fences = only(is.fences), writes = only(is.writes);
    relation rs = then(then(then(writes, maybe(masked(is.sb, is.same_cell, true))), writes),
                       maybe(closure(then(is.rf, is.rmw))));
    relation released = then(then(only(is.releasing), maybe(then(fences, is.sb))), rs);
    relation sw = then(then(then(released, is.rf), maybe(then(is.sb, fences))), only(is.acquiring));
    relation hb = closure(either(is.sb, sw)), eco = closure(either(is.rf, either(is.mo, is.rb)));
    if (!irreflexive(then(hb, maybe(eco))) || !irreflexive(closure(either(is.sb, is.rf))))
        return false;
    relation interposed = masked(is.rmw, then(is.rb, is.mo), true);
    if (memcmp(&interposed, &(relation){{0}}, sizeof interposed) != 0)
        return false;
    relation apart = masked(is.sb, is.same_cell, false), sc = only(is.seq_cst),
             sc_fences = only(is.seq_cst & is.fences);
    relation scb = either(either(is.sb, then(then(apart, hb), apart)),
                          either(masked(hb, is.same_cell, true), either(is.mo, is.rb)));
    relation psc_base = then(then(either(sc, then(sc_fences, maybe(hb))), scb),
                             either(sc, then(maybe(hb), sc_fences)));
    relation psc_fences = then(then(sc_fences, either(hb, then(then(hb, eco), hb))), sc_fences);
    return irreflexive(closure(either(psc_base, psc_fences)));
}

static gb_value value_read(const candidate_graph *candidate, unsigned reader) {
    return candidate->source[reader] == INITIAL ? 0 : candidate->source[reader] + 1;
}

static void choose_order(candidate_graph *candidate, unsigned rank, gb_value *seen) {
    const random_code *code = candidate->code;
    bool complete = true;
    for (unsigned cell = 0; cell < CELLS && complete; cell++) {
        for (unsigned i = 0; i < code->count; i++) {
            if (!candidate->writes[i] || candidate->rank[i] || code->code[i].cell != cell)
                continue;
            complete = false;
            candidate->rank[i] = rank;
            seen[code->count + cell] = i + 1;
            choose_order(candidate, rank + 1, seen);
            candidate->rank[i] = 0;
        }
    }
    if (complete && is_consistent(candidate)) {
        outcome_set_add(&candidate->allowed, seen);
        candidate->consistent++;
    }
}

static void choose_sources(candidate_graph *candidate, unsigned next) {
    const random_code *code = candidate->code;
    if (next == code->count) {
        gb_value seen[MOST_INSTRUCTIONS + CELLS] = {0};
        for (unsigned i = 0; i < code->count; i++) {
            if (candidate->source[i] != INITIAL && !candidate->writes[candidate->source[i]])
                return;
            seen[i] =
                reads(&code->code[i]) ? 2 * value_read(candidate, i) + candidate->writes[i] : 0;
        }
        choose_order(candidate, 1, seen);
        return;
    }
    const instruction *made = &code->code[next];
    for (unsigned source = 0; source <= INITIAL; source++) {
        if (source != INITIAL &&
            (!reads(made) || source >= code->count || source == next ||
             code->code[source].cell != made->cell || code->code[source].kind == OP_LOAD ||
             code->code[source].kind == OP_FENCE))
            continue;
        candidate->source[next] = source;
        candidate->writes[next] = made->kind == OP_CAS
                                      ? value_read(candidate, next) == made->expected
                                      : made->kind == OP_STORE || made->kind == OP_EXCHANGE;
        choose_sources(candidate, next + 1);
    }
}

static bool has_all(const outcome_set *larger, const outcome_set *smaller) {
    for (size_t i = 0; i < smaller->count; i++)
        if (!outcome_set_has(larger, &smaller->results[i * smaller->width]))
            return false;
    return true;
}

/* Returns how many allowed outcomes need an order of seq_cst steps that no run of them has. */
static size_t compare_with_axioms(random_code *code, unsigned seed) {
    candidate_graph axioms = {.code = code, .allowed.width = code->count + CELLS};
    choose_sources(&axioms, 0);
    uint64_t runs = 0, graphs = 0;
    const systematic_settings unbounded = {.bound = UNBOUNDED};
    outcome_set found[] = {graph_behaviours(code, MEMORY_C11, false, &graphs),
                           behaviours(code, MEMORY_C11, unbounded, false, &runs),
                           {0}};
    execution_ask_for_exactness(true);
    found[2] = behaviours(code, MEMORY_C11, unbounded, false, &runs);
    execution_ask_for_exactness(false);
    if (graphs != axioms.consistent)
        fail_msg("seed %u: %" PRIu64 " graphs built, of %" PRIu64, seed, graphs, axioms.consistent);
    size_t out_of_order = axioms.allowed.count - found[1].count;
    for (unsigned i = 0; i < COUNT_OF(found); i++) {
        if (!has_all(&axioms.allowed, &found[i]))
            fail_msg("seed %u: search %u has an outcome that RC11 forbids", seed, i);
        if (i != 1 && !has_all(&found[i], &axioms.allowed))
            fail_msg("seed %u: search %u lacks an outcome that RC11 allows", seed, i);
        outcome_set_free(&found[i]);
    }
    outcome_set_free(&axioms.allowed);
    return out_of_order;
}

TEST(each_graph_of_the_axioms_is_built_once) {
    for (unsigned seed = 0; seed < 1200 * test_scale(); seed++) {
        rng random = rng_seeded(seed, 0);
        random_code code = draw_code(&random, 4 + seed % 3 + (seed % 50 == 0));
        for (unsigned i = 0; i < code.count; i++)
            code.code[i].weak = false;
        compare_with_axioms(&code, seed);
    }
}

/* Random code is seldom a cycle, and only in a cycle does the order of seq_cst steps matter. Here
 * each thread goes from the cell at which the one before it ends to the next. */
static random_code draw_cycle(rng *random) {
    random_code drawn = {.threads = 2 + (rng_below(random, 4) > 0)};
    unsigned cells = 2 + rng_below(random, drawn.threads - 1);
    for (unsigned thread = 0; thread < drawn.threads; thread++) {
        for (unsigned place = 0; place < 3; place++) {
            static const op_kind kinds[] = {OP_LOAD, OP_LOAD, OP_STORE, OP_STORE, OP_EXCHANGE};
            op_kind kind = place == 1 ? OP_FENCE : kinds[rng_below(random, COUNT_OF(kinds))];
            if (place == 1 && (rng_below(random, 2) ||
                               drawn.count + 2 * (drawn.threads - thread) > MOST_INSTRUCTIONS))
                continue;
            int order = rng_below(random, 3) ? random_order(random, kind) : __ATOMIC_SEQ_CST;
            drawn.code[drawn.count++] = (instruction){.thread = thread,
                                                      .cell = (thread + place / 2) % cells,
                                                      .kind = kind,
                                                      .order = order};
        }
    }
    return drawn;
}

TEST(seq_cst_need_not_follow_the_order_of_execution) {
    size_t out_of_order = 0;
    for (unsigned seed = 0; seed < 2500 * test_scale(); seed++) {
        rng random = rng_seeded(seed, 1);
        random_code code = draw_cycle(&random);
        out_of_order += compare_with_axioms(&code, seed);
    }
    print_message("%zu outcomes needed seq_cst steps out of order\n", out_of_order);
    assert_true(out_of_order > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_graph_of_the_axioms_is_built_once),
        cmocka_unit_test(seq_cst_need_not_follow_the_order_of_execution)};
    return cmocka_run_group_tests(tests, open_runtime, NULL);
}
