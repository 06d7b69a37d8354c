/* Calls made one at a time, on the object and on its reference. */
#pragma once

#include "refine/draw.h"
#include "refine/watch.h"

enum { LONGEST_SCRIPT = 1 << 16, MOST_SCRIPT_CALLS = LONGEST_SCRIPT + LONGEST_PHRASE };

typedef struct {
    operation made;
    uint8_t thread;
    bool continues; /* the phrase of the call before it, so they stay or go together */
} script_call;

typedef struct {
    gb_config config;
    script_call *calls; /* with script_room */
    size_t count;
    bool given; /* an order of the user's program: no call may be left out */
} script;

/* How many calls a script of this job can have. */
size_t script_room(const refine_job *job);

/* The same seed and number give the same script. Later ones are longer. */
void script_generate(const refine_job *job, uint64_t number, script *out);

/* What playing a script did. It lives in shared memory, so it outlasts a crash. */
typedef struct {
    vital_signs signs;
    enum { PLAY_AGREED, PLAY_DIFFERED, PLAY_NOT_CREATED } outcome;
    bool was_excused;  /* in some script, the claim allowed what the reference does not give */
    gb_value expected; /* of the last call, if it differed */
    size_t reached;    /* how many of the script's calls were considered */
    size_t count;
    call *calls; /* with script_room, in shared memory too */
} script_record;

/* Leaves out calls that would exceed the capacity or wait, so any script keeps the contract. Stops
 * at a result that the claim does not allow, or after `deadline` if that is not 0. */
void script_play(const refine_job *job, const script *played, double deadline,
                 script_record *record);

/* Plays the script in a child process of its own. */
process_end script_play_apart(const refine_job *job, const script *played, script_record *record);

/* Makes a script that ends with `how` shorter and plainer while it still does. False, leaving it
 * alone, if it does not fail in a fresh process at all. */
bool script_shrink(const refine_job *job, script *failing, process_end how);
