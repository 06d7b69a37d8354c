/* What a sweep was asked for, checked but not yet matched with the machine or the targets. */
#pragma once

#include "measure/choices.h"
#include "measure/topology.h"

enum { MOST_THREADS = 1024 };

typedef struct {
    unsigned *items; /* the caller frees them */
    size_t count, capacity;
} number_list;

void number_list_add(number_list *list, unsigned number);

/* Gives `out` 1, 2, 4, ... and then `most` itself. */
void usual_thread_counts(unsigned most, number_list *out);

/* Its texts belong to the command line, and are NULL if not given. */
typedef struct {
    char **command; /* as main's argv */
    char **targets;
    size_t target_count;
    const char *cflags, *machine_name;
    bool peers, modelled;

    number_list threads, rates; /* ascending; empty if not given */
    word_list workloads, events;
    unsigned locks;
    workload_options asked;
    uint64_t rounds, think_ns;
    double duration_ms, warmup_ms; /* NAN if not given */
    double timeout_seconds;
    unsigned shard_index, shard_count;

    pin_policy pin;
    const char *pin_text;
    number_list cpus; /* if --pin is a list */
    bool system_allocator, allocator_named;
} sweep_options;

void sweep_options_free(sweep_options *options);

/* Points into `options`. */
plan_request sweep_plan_request(const sweep_options *options);
