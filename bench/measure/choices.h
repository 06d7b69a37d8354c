/* What the names after --workload mean for one object. */
#pragma once

#include "base/words.h"
#include "types/workload_setup.h"

#define PACED_NAME "paced"
#define STANDARD_NAME "standard"

/* What to measure, apart from the objects. */
typedef struct {
    const word_list *workloads; /* names, `standard` or `all`; with none, each type's default */
    const unsigned *threads;    /* ascending */
    size_t thread_count;
    const unsigned *rates; /* of a scheduled workload; with none, a ladder */
    size_t rate_count;
    unsigned locks; /* a bit for each lock_kind */
    workload_options options;
} plan_request;

typedef struct {
    const workload *work;
    bool paced;
    uint64_t rate; /* 0 unless the workload is scheduled */
} workload_choice;

typedef struct {
    workload_choice *items; /* the caller frees them */
    size_t count, capacity;
} choice_list;

/* In the order in which they run. */
choice_list choices_for(const plan_request *request, const object *target);

/* False, with the reason, if the choice cannot run on `target` with that many threads. */
bool choice_settings(const plan_request *request, workload_choice choice, const object *target,
                     unsigned threads, workload_settings *out, failure *why);

static inline const char *workload_label(const workload *work, bool paced) {
    return paced ? PACED_NAME : work->name;
}

/* `usual` is, for a type that marks none. */
bool workload_is_standard(const object_type *type, const workload *work, const workload *usual);

/* Whether the name means something for a type that has workloads. */
bool choice_is_known(const object_type *type, const char *name);
