/* Producers that only add and consumers that only take, cast to suit the object's single_caller.
 * They share notices (workload_notices.h). */
#pragma once

#include "types/workload.h"

bool stream_fit(workload_settings *settings, const object *target, failure *why);
void stream_run(workload_thread *thread, unsigned calls);
void stream_finish(workload_thread *thread);
bool stream_verify(workload_thread *threads, workload_statistic *observed, failure *why);

extern const workload open_loop;
