/* What happens to a small store, step by step: the clients' calls, and what the network does. A
 * message is lost where no step receives it, and duplicated where two steps of one replica do. */
#pragma once

#include "history/history.h"
#include "types/replicated/replica.h"

enum { MAX_REPLICAS = 4, MAX_MESSAGES = 63, MAX_STEPS = 1024 };

typedef struct {
    delivery guaranteed;
    bool op_based;
    bool lamport; /* a write's timestamp is above all that could have reached its replica */
} network;

typedef struct {
    unsigned replica;
    replica_action action;  /* any that histories have */
    gb_value first, second; /* messages are numbered from 1, in the order they are sent */
    gb_value result;        /* these three are filled in by an execution */
    uint64_t start, end;
} step;

/* Restoring an earlier one of these takes back the steps added since. */
typedef struct {
    unsigned steps, messages;
    uint64_t known[MAX_REPLICAS]; /* bit m: the replica sent or received message m */
    gb_value clocks[MAX_REPLICAS];
} schedule_mark;

typedef struct {
    replicated_kind kind;
    network rules;
    unsigned replicas;
    schedule_mark so_far;
    struct {
        unsigned sender;
        uint64_t after; /* the messages that its sender knew */
        gb_value clock;
    } messages[MAX_MESSAGES + 1];
    step steps[MAX_STEPS];
} schedule;

void schedule_start(schedule *plan, replicated_kind kind, network rules, unsigned replicas);

/* False, with nothing added, if the network's rules forbid the step. A send gets its own number. */
bool schedule_add(schedule *plan, unsigned replica, replica_action action, gb_value first,
                  gb_value second);

/* Reads the replica, and asks a set for each key that the schedule has updated so far. */
void schedule_add_reads(schedule *plan, unsigned replica);

/* The network heals: every replica sends, and receives what it needs to be up to date. */
void schedule_add_exchange(schedule *plan);

/* Copies all but one step, and without a send its receives. False if the rest breaks the rules. */
bool schedule_without(const schedule *plan, unsigned dropped, schedule *out);

/* Copies it with replicas numbered as they first act, no idle ones, and timestamps from 1. */
void schedule_renumber(const schedule *plan, schedule *out);

gb_config schedule_config(const schedule *plan);

/* Replaces the calls of `out`, which starts zeroed or as an earlier result. */
void schedule_to_history(const schedule *plan, const object_type *type, history *out);
