#include "refine/explore/follow_up.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "base/wrap.h"
#include "refine/finding.h"

static const double SECONDS_EACH = 3;

/* The search of one program begins its details with a table of outcomes. */
static const char *counterexample_in(const char *details) {
    const char *start = strstr(details, "\nprogram: ");
    return start && !text_starts_with(details, "program: ") ? start + 1 : details;
}

static refine_result search(const refine_mode *explorer, const refine_job *job,
                            const program *client) {
    refine_job further = *job;
    refine_result found = {0};
    further.mode = MODE_EXPLORE;
    further.client = client;
    further.seconds = SECONDS_EACH;
    further.all_clients = 0;
    further.strict = false;
    explorer->run(&further, &found);
    return found;
}

void explore_follow_up(const refine_job *job, const program *client, refine_result *failed) {
    const refine_mode *explorer = refine_mode_for(MODE_EXPLORE, job->target);
    if (!explorer)
        return;
    refine_result found = search(explorer, job, client);
    if (found.found == VERDICT_HOLDS && client && !job->client) {
        refine_result_free(&found);
        found = search(explorer, job, NULL);
        client = NULL;
    }
    char *earlier = failed->details;
    char *news =
        found.found == VERDICT_VIOLATED
            ? text_format("The explorer traced a failure of %s: %s",
                          client ? "this program" : "a program of its own", found.summary)
            : text_format(
                  "The explorer has no trace of this%s%s",
                  found.found == VERDICT_HOLDS
                      ? ": a short search did not fail. Try --mode explore with a larger --budget."
                      : "; ",
                  found.found == VERDICT_HOLDS ? "" : found.summary);
    FILE *details = details_open(failed);
    fprintf(details, "%s%s", earlier ? earlier : "", earlier ? "\n" : "");
    wrap_print(details, news, 0, 2, REPORT_WIDTH);
    if (found.found == VERDICT_VIOLATED && found.details)
        fprintf(details, "\n%s", counterexample_in(found.details));
    fclose(details);
    free(news);
    free(earlier);
    refine_result_free(&found);
}
