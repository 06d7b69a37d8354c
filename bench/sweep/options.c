#include "sweep/options.h"

#include <stdlib.h>

#include "base/memory.h"

void number_list_add(number_list *list, unsigned number) {
    APPEND(list, items, number);
}

void usual_thread_counts(unsigned most, number_list *out) {
    for (unsigned count = 1; count < most; count *= 2)
        number_list_add(out, count);
    number_list_add(out, most);
}

void sweep_options_free(sweep_options *options) {
    free(options->threads.items);
    free(options->rates.items);
    free(options->cpus.items);
    words_free(&options->workloads);
    words_free(&options->events);
}

plan_request sweep_plan_request(const sweep_options *options) {
    return (plan_request){.workloads = &options->workloads,
                          .threads = options->threads.items,
                          .thread_count = options->threads.count,
                          .rates = options->rates.items,
                          .rate_count = options->rates.count,
                          .locks = options->locks,
                          .options = options->asked};
}
