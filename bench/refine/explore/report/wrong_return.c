#include "refine/explore/report/wrong_return.h"

#include <stdlib.h>

#include "refine/explore/long_history.h"

static const check_limits LIMITS = {.seconds = 2};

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
    verdict judged = check_history(&earlier, &failed->subject->claimed, &LIMITS, NULL);
    free(earlier.calls);
    return judged == VERDICT_VIOLATED;
}

/* The testbed names the first result that the order of returns does not give. All before it is
 * right, but so may that be, if calls overlap. */
size_t first_wrong_return(const testbed *failed) {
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
