/* Puts a mode's result into words. */
#pragma once

#include "refine/watch.h"

/* Whether the sequential and stress modes can judge the target. */
bool has_one_reference(const object *target);

/* A history of the target that borrows `calls`. */
history history_of(const object *target, gb_config config, call *calls, size_t count);

/* Starts result->details; fclose ends it. */
FILE *details_open(refine_result *result);

/* Takes over `summary`, and starts the details with the client, which may be NULL, and `config`. */
FILE *report_violation(char *summary, const program *client, const gb_config *config,
                       refine_result *result);

/* What went wrong at the end of calls made one at a time. The caller frees it. */
char *summarise_last_call(const history *recorded, process_end end, gb_value expected);

/* A history from real threads that broke the condition. `client` may be NULL. */
void report_history(const refine_job *job, const history *recorded, const program *client,
                    const check_report *report, refine_result *result);

/* Whether the pending calls were right to wait. That happens after a failure that the condition
 * allows, and where what a user's methods wait for was only guessed. */
bool hang_is_the_clients(const refine_job *job, process_end end, const history *recorded);

/* A child that did not finish, with the calls it had made, if any. `client` may be NULL. */
void report_unfinished(const refine_job *job, process_end end, const history *recorded,
                       const program *client, refine_result *result);
