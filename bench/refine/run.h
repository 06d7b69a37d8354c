/* Runs the modes on one object after another, within one budget. */
#pragma once

#include "refine/mode.h"

extern const char *const verdict_names[3];

typedef struct {
    unsigned modes;    /* a bit for each mode_kind */
    unsigned required; /* the modes that must reach a verdict for an object to pass */
    double budget;     /* seconds for all objects; 0 for the default */
    uint64_t seed;
    unsigned memory_models;
    bool strict;
    unsigned all_clients;
    bool advises; /* after a violation, look for a declaration that holds */
    void (*show_progress)(const char *line);
    const char *save_folder;
} refine_settings;

typedef enum { STAGE_NOT_RUN, STAGE_SKIPPED, STAGE_DONE } stage_state;

typedef struct {
    stage_state state;
    refine_result result;
    double seconds;
} refine_stage;

/* One object: what is asked of it, and then what was found. */
typedef struct {
    const object *target;
    const char *condition;
    claim claimed;
    bool has_client;
    program client;

    refine_stage stages[MODE_COUNT];
    verdict found;
    char *advice; /* after a violation, the fields under which none was found; may be NULL */
} refinement;

/* `condition` and `client` are the user's text, or NULL. */
bool refinement_prepare(refinement *out, const object *target, const char *condition,
                        const char *client, failure *why);
void refinement_free(refinement *subject);

typedef struct {
    void (*object_begins)(const refinement *subject, void *context);
    void (*stage_ends)(const refinement *subject, mode_kind kind, void *context);
    void (*object_ends)(const refinement *subject, void *context);
    void *context;
} refine_listener;

/* Returns how many were refined. It stops, and says why, at one whose plain version has a fault. */
size_t refine_all(refinement *subjects, size_t count, const refine_settings *settings,
                  const refine_listener *listener, failure *why);
