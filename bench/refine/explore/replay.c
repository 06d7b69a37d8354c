#include "refine/explore/replay.h"

#include <stdlib.h>

#include "base/text.h"
#include "explore/instrument/instrument.h"
#include "explore/stand_ins/services.h"
#include "refine/explore/explain.h"
#include "refine/finding.h"

void explore_replay(const stored_failure *stored, refine_result *result) {
    failure why;
    explored_object subject;
    const char *library_path = instrumented_library_for(stored->target, &why);
    result->found = VERDICT_INCONCLUSIVE;
    if (!library_path ||
        !explored_object_open(&subject, stored->target, stored->claimed, library_path, &why)) {
        result->summary = text_format("not replayed: %s", why.text);
        return;
    }
    services_prepare_replay(stored->format_version);
    bool fits;
    FILE *details = details_open(result);
    finding_kind kind = explain(&subject, &stored->witness, &result->summary, &fits, details, NULL);
    fclose(details);
    if (finding_is_warning(kind) && !stored->strict) {
        refine_result_warn(result, result->summary, result->details);
        free(result->summary);
        free(result->details);
        result->details = NULL;
        result->summary = text_format("this one schedule ends in a warning");
        result->found = VERDICT_HOLDS;
    } else if (kind && kind != FINDING_UNSUPPORTED) {
        result->found = VERDICT_VIOLATED;
    } else if (!kind && fits) {
        result->found = VERDICT_HOLDS;
        result->summary =
            text_format("this one schedule no longer ends in a %s; search again without --replay",
                        finding_names[stored->witness.kind]);
    } else if (!kind) {
        result->summary =
            text_format("the schedule no longer fits the code; search again without --replay");
    }
}
