#include "refine/explore/explain.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/text.h"
#include "base/wrap.h"
#include "explore/searches/sampling.h"
#include "refine/explore/execute.h"
#include "refine/explore/exploration.h"
#include "refine/explore/long_history.h"
#include "refine/explore/report/interleaving.h"
#include "refine/explore/report/objection.h"
#include "refine/explore/report/page.h"
#include "refine/explore/report/story.h"
#include "refine/explore/report/wording.h"

enum { FACT_INDENT = 2 };

const char *const finding_names[FINDING_KINDS] = {
    [FINDING_NONE] = "nothing",
    [FINDING_WRONG_RESULT] = "wrong result",
    [FINDING_RACE] = "data race",
    [FINDING_USE_AFTER_FREE] = "use after free",
    [FINDING_OUT_OF_BOUNDS] = "access out of bounds",
    [FINDING_BAD_FREE] = "double or invalid free",
    [FINDING_LEAK] = "leak",
    [FINDING_CRASH] = "crash",
    [FINDING_ASSERTION] = "failed assertion",
    [FINDING_INVARIANT] = "broken invariant",
    [FINDING_DEADLOCK] = "deadlock",
    [FINDING_LIVELOCK] = "livelock",
    [FINDING_FALSE_PROGRESS] = "false progress claim",
    [FINDING_UNSUPPORTED] = "unsupported",
    [FINDING_LOCK_MISUSE] = "misused lock",
    [FINDING_DEAD_FRAME] = "use after return",
    [FINDING_STARVATION] = "starvation",
    [FINDING_TIMED_OUT] = "lost wake-up",
    [FINDING_LOAD_BUFFERING] = "failure by load buffering",
};

/* Blocks are lettered in the order in which a reader meets them. */
static void tell_story(story *told, const testbed *failed, size_t wrong_return) {
    *told = (story){.failed = failed, .names.self = failed->self};
    select_rows(told);
    find_sources(told);
    fold_loops(told);
    assign_blame(told, wrong_return);
    fold_rows(told);
    for (size_t i = 0; i < told->passage_count; i++)
        free(passage_text(told, told->passages[i]));
}

static void story_free(story *told) {
    free(told->rows);
    free(told->passages);
    free(told->names.blocks);
    place_finder_free(&told->places);
}

static const char *name_of_finding(const story *told) {
    return finding_names[frees_too_early(told) ? FINDING_USE_AFTER_FREE : told->failed->found.kind];
}

static char *headline(const story *told) {
    const explored_object *subject = told->failed->subject;
    finding_kind kind = told->failed->found.kind;
    if (kind == FINDING_WRONG_RESULT)
        return text_format("not %s", subject->claimed.condition->name);
    if (kind == FINDING_FALSE_PROGRESS || kind == FINDING_STARVATION)
        return text_format("claims to be %s but is not", subject->native->options.progress);
    return text_format("%s", name_of_finding(told));
}

static void add_finding(const story *told, word_list *facts) {
    char *place = place_text(place_of_row(told, told->culprit));
    words_add_format(facts, "%s%s%s: %s", name_of_finding(told), *place ? " at " : "", place,
                     frees_too_early(told)
                         ? "it frees a block that another thread may still be using"
                         : told->failed->found.text);
    free(place);
}

static void add_setting(const testbed *failed, word_list *facts) {
    const gb_config *config = &failed->config;
    words_add_format(facts, "config: threads %u, capacity %zu, key_range %" PRIu64, config->threads,
                     config->capacity, config->key_range);
    if (failed->target.role == ROLE_REF)
        words_add_format(facts, "lock: %s", lock_names[failed->setup.lock]);
}

static void write_report(const testbed *failed, bool fewest_switches, char **summary, FILE *details,
                         FILE *page) {
    word_list facts = {0};
    story told;
    char *client = program_text(&failed->setup.client);
    const char *memory_model = memory_model_name(failed->setup.memory);
    bool is_wrong_result = failed->found.kind == FINDING_WRONG_RESULT;
    words_add_format(&facts, "program: %s", client);
    objection raised = is_wrong_result ? object_to_results(failed, &facts) : (objection){0};
    tell_story(&told, failed, raised.wrong_return);
    if (!is_wrong_result)
        add_finding(&told, &facts);
    add_setting(failed, &facts);
    char *what = headline(&told), *sentence = story_sentence(&told, raised.clause);
    *summary = text_format("%s under %s: %s", what, memory_model, client);

    for (size_t i = 0; i < facts.count; i++)
        wrap_print(details, facts.items[i], 0, FACT_INDENT, REPORT_WIDTH);
    fputc('\n', details);
    wrap_print(details, sentence, 0, 0, REPORT_WIDTH);
    fprintf(details, "\n%s under %s:\n",
            fewest_switches ? "the interleaving with the fewest switches" : "an interleaving",
            memory_model);
    print_interleaving(&told, details);
    if (page)
        write_page(&told, (page_heading){what, memory_model, sentence, &facts}, page);
    free(sentence);
    free(what);
    free(client);
    words_free(&facts);
    story_free(&told);
}

/* `whole` is in the order of returns. Calls that are under way at that return count as pending. */
static bool is_wrong_by(const testbed *failed, const history *whole, size_t returns) {
    history earlier = {.type = whole->type, .reference = whole->reference, .config = whole->config};
    for (size_t i = 0; i < whole->count; i++) {
        call made = whole->calls[i];
        if (i >= returns) {
            made.end = CALL_PENDING;
            made.result = 0;
        }
        if (made.start <= whole->calls[returns - 1].end)
            history_add(&earlier, made);
    }
    verdict judged =
        check_history(&earlier, &failed->subject->claimed, &(check_limits){.seconds = 2}, NULL);
    free(earlier.calls);
    return judged == VERDICT_VIOLATED;
}

/* Of a long client's run with a wrong result: the return from which it stays wrong, counting from
 * 1, or 0 if that cannot be told. The testbed names the first result that the order of returns does
 * not give. All before it is right, but so may that be, if calls overlap. */
static size_t first_wrong_return(const testbed *failed) {
    history whole = {
        .type = failed->setup.client.type, .reference = failed->held_to, .config = failed->config};
    for (call_reader reader = call_reader_at_start(failed); call_reader_next(&reader);)
        history_add(&whole, reader.made);
    size_t right = failed->found.wrong_return ? failed->found.wrong_return - 1 : 0;
    size_t wrong =
        right < whole.count && is_wrong_by(failed, &whole, whole.count) ? whole.count : 0;
    for (size_t next = right + 1; right + 1 < wrong; next = right + (wrong - right) / 2) {
        if (is_wrong_by(failed, &whole, next))
            wrong = next;
        else
            right = next;
    }
    free(whole.calls);
    return wrong;
}

/* Only now is it known what a long trace must keep. */
static bool needs_another_look(const finding *found) {
    bool has_gaps = false;
    for (size_t i = 0; i < trace.count; i++)
        has_gaps |= trace.events[i].kind == EVENT_GAP && !trace.events[i].idle;
    if (!has_gaps || trace.focus || trace.focal_return)
        return false;
    trace.focus = found->address;
    trace.focal_return = found->kind == FINDING_WRONG_RESULT ? found->wrong_return : 0;
    return trace.focus || trace.focal_return;
}

finding_kind explain(const explored_object *subject, const counterexample *witness, char **summary,
                     bool *fits, FILE *details, FILE *page) {
    testbed current;
    recorded_schedule recorded;
    finding_kind kind;
    testbed_begin(&current, subject, &witness->setup);
    current.traced = true;
    current.patience = FULL_PATIENCE;
    trace.focus = NULL;
    trace.focal_return = 0;
    do {
        kind = testbed_execute(
            &current, replayed_schedule(&recorded, witness->decisions, witness->decision_count));
        if (kind == FINDING_WRONG_RESULT && current.is_long)
            current.found.wrong_return =
                trace.focal_return ? trace.focal_return : first_wrong_return(&current);
    } while (callers_crashed() || (kind && needs_another_look(&current.found)));
    *fits = current.last->end == EXECUTION_ENDED && recorded.next == recorded.count;
    if (kind == FINDING_UNSUPPORTED)
        *summary = text_format("not explored: %s", current.found.text);
    else if (kind)
        write_report(&current, witness->fewest_switches, summary, details, page);
    testbed_end(&current);
    return kind;
}
