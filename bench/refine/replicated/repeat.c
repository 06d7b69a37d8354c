#include "refine/replicated/repeat.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "base/text.h"
#include "base/wrap.h"

/* The search stops at the failure, so a generous budget costs nothing until that is mended. */
static const double BUDGET_MARGIN = 4, MOST_BUDGET = 1e7;

/* Frees `value`. */
static void add_option(word_list *words, const char *name, char *value) {
    words_add(words, name);
    words_add(words, value);
    free(value);
}

void print_repeat_command(const refine_job *job, FILE *out) {
    const object *target = job->target;
    word_list words = {0};
    words_add(&words, target->path ? target->path : target->name);
    if (target->cflags)
        add_option(&words, "--cflags", text_format("%s", target->cflags));
    char *claimed = claim_text(&job->claimed, target->type);
    if (text_equal(claimed, target->options.condition))
        free(claimed);
    else
        add_option(&words, "--condition", claimed);
    if (job->client)
        add_option(&words, "--program", program_text(job->client));
    add_option(&words, "--mode", text_format("%s", mode_names[job->mode]));
    add_option(&words, "--seed", text_format("%" PRIu64, job->seed));
    add_option(&words, "--budget",
               text_format("%.0f", fmin(ceil(BUDGET_MARGIN * job->seconds), MOST_BUDGET)));
    wrap_print_command(out, "to repeat: grainbench refine", words.items);
    words_free(&words);
}
