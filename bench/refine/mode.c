#include "refine/mode.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

const char *const mode_names[MODE_COUNT] = {"sequential", "stress", "explore"};

static refine_mode *modes;

void refine_mode_register(refine_mode *added) {
    added->next = modes;
    modes = added;
}

const refine_mode *refine_mode_for(mode_kind kind, const object *target) {
    const refine_mode *mode = modes;
    while (mode && (!(mode->kinds >> kind & 1) || !mode->applies(target)))
        mode = mode->next;
    return mode;
}

void refine_result_warn(refine_result *result, const char *summary, const char *details) {
    result->warnings =
        reallocate(result->warnings, result->warning_count + 1, sizeof *result->warnings);
    result->warnings[result->warning_count++] =
        (refine_warning){text_format("%s", summary), text_format("%s", details ? details : "")};
}

void refine_result_free(refine_result *result) {
    for (size_t i = 0; i < result->warning_count; i++) {
        free(result->warnings[i].summary);
        free(result->warnings[i].details);
    }
    free(result->warnings);
    words_free(&result->caveats);
    free(result->summary);
    free(result->details);
    *result = (refine_result){0};
}
