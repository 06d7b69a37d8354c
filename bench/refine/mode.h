/* One way of looking for a difference between an object and its reference. */
#pragma once

#include "base/words.h"
#include "check/check.h"
#include "refine/program.h"

typedef enum { MODE_SEQUENTIAL, MODE_STRESS, MODE_EXPLORE, MODE_COUNT } mode_kind;
enum { ALL_MODES = (1 << MODE_COUNT) - 1 };
extern const char *const mode_names[MODE_COUNT];

typedef struct {
    mode_kind mode;
    const object *target;
    claim claimed;
    const program *client; /* from --program, as written; NULL to generate them */
    uint64_t seed;
    double seconds;         /* this mode's share of the budget */
    unsigned memory_models; /* bit 0 is sc and bit 1 is c11 */
    bool strict;            /* a warning is a violation */
    unsigned all_clients;   /* from --all-clients; 0 if it was not given */
    bool verdict_only;      /* a failure is neither shrunk, explained nor saved */
    /* Optional: redraws one line that says how far a search has come; "" clears it. Any process may
     * call it. */
    void (*show_progress)(const char *line);
    const char *save_folder; /* for histories and replay files; made when first needed */
} refine_job;

/* Something legal but suspect. */
typedef struct {
    char *summary, *details; /* as a violation's */
} refine_warning;

/* What is known of a violation, for trying other declarations on it. */
typedef struct {
    bool is_wrong_result;
    unsigned racing_readers; /* of a data race: the method whose plain read it was, as a bit */
    bool has_client;
    program client;
} violation_facts;

/* Start it zeroed. The strings are the caller's to free. */
typedef struct {
    verdict found;
    bool exhaustive;
    char *summary; /* one line: what was covered, found, or in the way */
    char *details; /* the counterexample or outcome sets, unindented; may be NULL */
    violation_facts facts;
    refine_warning *warnings;
    size_t warning_count;
    word_list caveats; /* what the search could not see or did not model, a sentence each */
} refine_result;

/* Copies the texts; `details` may be NULL. */
void refine_result_warn(refine_result *result, const char *summary, const char *details);
void refine_result_free(refine_result *result);

/* A kind may have several of these, for different types; the first that applies is used. */
typedef struct refine_mode {
    unsigned kinds; /* a bit for each mode_kind that it serves */
    bool (*applies)(const object *target);
    /* Runs the target only in child processes, so it returns even if that crashes or hangs. */
    void (*run)(const refine_job *job, refine_result *result);
    struct refine_mode *next;
} refine_mode;

void refine_mode_register(refine_mode *added);
#define REGISTER_MODE(added)                                                                       \
    __attribute__((constructor)) static void register_##added(void) {                              \
        refine_mode_register(&(added));                                                            \
    }                                                                                              \
    struct refine_mode

/* NULL if no mode of that kind applies. */
const refine_mode *refine_mode_for(mode_kind kind, const object *target);
