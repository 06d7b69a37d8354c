/* During a call the container holds at least what was surely added before it less what may have
 * been taken by its end, and at most the other way round. */
#include "check/occupancy.h"

#include <stdlib.h>

#include "base/audit.h"
#include "base/large.h"
#include "base/order.h"

enum { CHANGES_SHOWN = 6 };

int call_growth(const history *recorded, container_methods methods, const call *made) {
    if (!call_is_pending(made) && !made->result &&
        recorded->type->methods[made->method].result != RESULT_NOTHING)
        return 0;
    return (int)(methods.adds >> made->method & 1) - (int)(methods.takes >> made->method & 1);
}

static void count_by_precedence(const history *recorded, container_methods methods,
                                occupancy *held) {
    for (size_t other = 0; other < recorded->count; other++) {
        int growth = call_growth(recorded, methods, &recorded->calls[other]);
        for (size_t i = 0; growth && i < recorded->count; i++) {
            if (i == other || history_precedes(recorded, i, other))
                continue;
            bool surely = history_precedes(recorded, other, i);
            held[i].least += surely || growth < 0 ? growth : 0;
            held[i].most += surely || growth > 0 ? growth : 0;
        }
    }
}

static void count_by_time(const history *recorded, container_methods methods, occupancy *held) {
    const call *calls = recorded->calls;
    size_t count = recorded->count;
    uint32_t *by_start = order_by(&calls->start, sizeof(call), count);
    uint32_t *by_end = order_by(&calls->end, sizeof(call), count);
    int32_t adds_begun = 0, adds_done = 0, takes_begun = 0, takes_done = 0;
    for (size_t begun = 0, done = 0; done < count;) {
        bool begins = begun < count && calls[by_start[begun]].start <= calls[by_end[done]].end;
        uint32_t index = begins ? by_start[begun++] : by_end[done++];
        int growth = call_growth(recorded, methods, &calls[index]);
        bool adds = growth > 0, takes = growth < 0;
        if (begins) {
            held[index] = (occupancy){adds_done, -takes_done};
            adds_begun += adds;
            takes_begun += takes;
        } else {
            held[index].least -= takes_begun - takes;
            held[index].most += adds_begun - adds;
            assert(held[index].least <= held[index].most);
            adds_done += adds;
            takes_done += takes;
        }
    }
    free(by_start);
    free(by_end);
}

occupancy *occupancies(const history *recorded, container_methods methods) {
    occupancy *held = allocate_large(recorded->count, sizeof *held);
    if (recorded->count)
        (recorded->predecessors ? count_by_precedence : count_by_time)(recorded, methods, held);
    return held;
}

void report_latest_changes(const history *recorded, container_methods methods, size_t index,
                           check_report *report) {
    if (!report)
        return;
    check_report_add(report, index);
    uint32_t *by_start = order_by(&recorded->calls->start, sizeof(call), recorded->count);
    for (size_t i = recorded->count, shown = 0; i-- > 0 && shown < CHANGES_SHOWN;) {
        if (by_start[i] != index && !history_precedes(recorded, index, by_start[i]) &&
            call_growth(recorded, methods, &recorded->calls[by_start[i]])) {
            check_report_add(report, by_start[i]);
            shown++;
        }
    }
    free(by_start);
}

static bool addition_fits(const history *recorded, const call *made, bool refused, occupancy held,
                          check_report *report) {
    size_t bound = history_bound(recorded);
    bool waits = history_method_waits(recorded, made->method);
    if (refused ? bound && !waits && held.most >= (int64_t)bound
                : !bound || held.least < (int64_t)bound)
        return true;
    if (!report)
        return false;
    call_text text = history_call_text(recorded, made, true);
    if (!refused)
        check_report_say(report, "%s added a value to at least %d others, but the bound is %zu.",
                         text.text, held.least, bound);
    else if (bound && !waits)
        check_report_say(report, "%s refused a value with at most %d held, but the bound is %zu.",
                         text.text, held.most, bound);
    else
        check_report_say(report, "%s refused a value, which the reference never does.", text.text);
    return false;
}

bool additions_fit_bound(const history *recorded, container_methods methods, const occupancy *held,
                         check_report *report) {
    for (size_t i = 0; i < recorded->count; i++) {
        const call *made = &recorded->calls[i];
        if (methods.adds >> made->method & 1 && !call_is_pending(made) &&
            !addition_fits(recorded, made, !call_growth(recorded, methods, made), held[i],
                           report)) {
            report_latest_changes(recorded, methods, i, report);
            return false;
        }
    }
    return true;
}
