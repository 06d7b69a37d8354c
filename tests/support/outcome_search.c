#include "tests/support/outcome_search.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/process.h"
#include "explore/instrument/instrument.h"

enum { GRACE_SECONDS = 60 };

typedef struct {
    const object *target;
    const char *library;
    claim claimed;
    failure why;
    client_search search;
} request;

static int answer(void *context) {
    request *asked = context;
    static explored_object subject;
    asked->search.subject = &subject;
    bool opened =
        explored_object_open(&subject, asked->target, asked->claimed, asked->library, &asked->why);
    return opened ? search_client(&asked->search) : EXIT_FAILURE;
}

static bool ask(request *asked, const char *text) {
    const object *target = asked->target;
    client_search *search = &asked->search;
    if (!program_parse(text, target, &search->setup.client, &asked->why) ||
        !claim_parse(target->options.condition, target->type, &asked->claimed, &asked->why))
        return false;
    search->width = search->setup.client.count;
    asked->library = instrumented_library_for(target, &asked->why);
    return asked->library &&
           process_succeeded(process_isolate(answer, asked, search->seconds + GRACE_SECONDS)) &&
           (search->total.found != FINDING_UNSUPPORTED ||
            fail_with(&asked->why, "%s", search->total.reason));
}

bool explore_outcomes(const object *target, const char *text, memory_kind memory, double seconds,
                      outcome_report *out, failure *why) {
    request *asked = allocate_shared(sizeof *asked);
    client_search *search = &asked->search;
    asked->target = target;
    search->setup.memory = memory;
    search->seconds = seconds;
    failure_set(&asked->why, "the search crashed or hung");
    bool answered = ask(asked, text);
    *why = asked->why;
    *out = (outcome_report){
        {.width = search->width}, search_was_exhaustive(&search->total), search->total.found};
    for (size_t i = 0; answered && i < search->outcome_count; i++)
        outcome_set_add(&out->outcomes, &search->results[i * search->width]);
    free_shared(asked, sizeof *asked);
    return answered;
}
