#include "types/workload.h"

#include <inttypes.h>

static tally added_less_taken(const workload_thread *threads) {
    tally rest = {0};
    for (unsigned i = 0; i < threads->trial.settings->config.threads; i++) {
        rest.count += threads[i].added.count - threads[i].taken.count;
        rest.sum += threads[i].added.sum - threads[i].taken.sum;
    }
    return rest;
}

int64_t workload_held(const workload_thread *threads) {
    return (int64_t)added_less_taken(threads).count;
}

bool workload_tallies_agree(const workload_thread *threads, const char *things, failure *why) {
    int64_t held = workload_held(threads);
    if (held > 0)
        return fail_with(why, "it lost %" PRId64 " of the %s it was given", held, things);
    if (held < 0)
        return fail_with(why, "it gave back more %s than it was given", things);
    return !added_less_taken(threads).sum ||
           fail_with(why, "it gave back other %s than it was given", things);
}
