#include "check/excerpt.h"

#include <stdlib.h>

#include "base/audit.h"
#include "base/large.h"

excerpt excerpt_of(const history *whole, size_t most) {
    excerpt chosen = {whole, *whole, allocate_large(most, sizeof *chosen.origins)};
    chosen.part.calls = allocate_large(most, sizeof(call));
    chosen.part.count = 0;
    chosen.part.capacity = most;
    chosen.part.predecessors = NULL;
    return chosen;
}

void excerpt_free(excerpt *chosen) {
    free(chosen->part.calls);
    free(chosen->origins);
}

call *excerpt_add(excerpt *chosen, size_t index) {
    assert(chosen->part.count < chosen->part.capacity);
    chosen->origins[chosen->part.count] = (uint32_t)index;
    call *copy = &chosen->part.calls[chosen->part.count++];
    *copy = chosen->whole->calls[index];
    return copy;
}

verdict excerpt_check(const excerpt *chosen, history_checker *checker, const check_limits *limits,
                      check_report *report) {
    assert(!report || !report->witness_count);
    uint64_t predecessors[MAX_ORDERED_CALLS];
    history part = chosen->part;
    if (chosen->whole->predecessors) {
        for (size_t later = 0; later < part.count; later++) {
            uint64_t before = chosen->whole->predecessors[chosen->origins[later]];
            predecessors[later] = 0;
            for (size_t i = 0; i < part.count; i++)
                predecessors[later] |= (before >> chosen->origins[i] & 1) << i;
        }
        part.predecessors = predecessors;
    }
    verdict found = checker(&part, limits, report);
    for (size_t i = 0; report && i < report->witness_count; i++)
        report->witness[i] = chosen->origins[report->witness[i]];
    return found;
}
