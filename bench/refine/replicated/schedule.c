#include "refine/replicated/schedule.h"

#include "base/audit.h"

void schedule_start(schedule *plan, replicated_kind kind, network rules, unsigned replicas) {
    plan->kind = kind;
    plan->rules = rules;
    plan->replicas = replicas;
    plan->so_far = (schedule_mark){0};
}

static bool has_timestamp(const schedule *plan, replica_action action) {
    return plan->kind == REPLICATED_REGISTER && action == ACTION_UPDATE;
}

static bool may_receive(const schedule *plan, unsigned replica, gb_value message) {
    uint64_t known = plan->so_far.known[replica];
    delivery guaranteed = plan->rules.guaranteed;
    return plan->messages[message].sender != replica &&
           (guaranteed == DELIVERY_ANY || !(known >> message & 1)) &&
           (guaranteed != DELIVERY_CAUSAL || !(plan->messages[message].after & ~known));
}

bool schedule_add(schedule *plan, unsigned replica, replica_action action, gb_value first,
                  gb_value second) {
    schedule_mark *so_far = &plan->so_far;
    gb_value *clock = &so_far->clocks[replica];
    if (action_sends(action)) {
        assert(so_far->messages < MAX_MESSAGES);
        action = plan->rules.op_based ? ACTION_SEND_UPDATES : ACTION_SEND;
        first = ++so_far->messages;
        plan->messages[first].sender = replica;
        plan->messages[first].after = so_far->known[replica];
        plan->messages[first].clock = *clock;
    } else if (action == ACTION_RECEIVE) {
        if (!may_receive(plan, replica, first))
            return false;
        if (*clock < plan->messages[first].clock)
            *clock = plan->messages[first].clock;
    } else if (has_timestamp(plan, action) && plan->rules.lamport) {
        if (second <= *clock)
            return false;
        *clock = second;
    }
    if (action >= ACTION_SEND)
        so_far->known[replica] |= (uint64_t)1 << first;
    assert(so_far->steps < MAX_STEPS);
    plan->steps[so_far->steps++] =
        (step){.replica = replica, .action = action, .first = first, .second = second};
    return true;
}

/* 0 if there is none. */
static gb_value next_updated_key(const schedule *plan, gb_value above) {
    gb_value key = 0;
    for (const step *made = plan->steps; made < plan->steps + plan->so_far.steps; made++)
        if (action_updates(made->action) && made->first > above && (!key || made->first < key))
            key = made->first;
    return key;
}

void schedule_add_reads(schedule *plan, unsigned replica) {
    schedule_add(plan, replica, ACTION_READ, 0, 0);
    for (gb_value key = 0; plan->kind == REPLICATED_SET && (key = next_updated_key(plan, key));)
        schedule_add(plan, replica, ACTION_CONTAINS, key, 0);
}

void schedule_add_exchange(schedule *plan) {
    bool lost_for_good = !plan->rules.op_based && plan->rules.guaranteed == DELIVERY_ANY;
    unsigned oldest = lost_for_good ? plan->so_far.messages + 1 : 1;
    for (unsigned replica = 0; replica < plan->replicas; replica++)
        schedule_add(plan, replica, ACTION_SEND, 0, 0);
    for (unsigned message = oldest; message <= plan->so_far.messages; message++)
        for (unsigned replica = 0; replica < plan->replicas; replica++)
            if (!(plan->so_far.known[replica] >> message & 1))
                schedule_add(plan, replica, ACTION_RECEIVE, message, 0);
}

bool schedule_without(const schedule *plan, unsigned dropped, schedule *out) {
    const step *gone = &plan->steps[dropped];
    gb_value unsent = action_sends(gone->action) ? gone->first : UINT64_MAX;
    schedule_start(out, plan->kind, plan->rules, plan->replicas);
    for (const step *kept = plan->steps; kept < plan->steps + plan->so_far.steps; kept++) {
        bool receives = kept->action == ACTION_RECEIVE;
        if (kept == gone || (receives && kept->first == unsent))
            continue;
        gb_value first = kept->first - (receives && kept->first > unsent);
        if (!schedule_add(out, kept->replica, kept->action, first, kept->second))
            return false;
    }
    return true;
}

static gb_value timestamp_rank(const schedule *plan, gb_value timestamp) {
    gb_value rank = 0;
    for (const step *made = plan->steps; made < plan->steps + plan->so_far.steps; made++)
        rank += has_timestamp(plan, made->action) && made->second <= timestamp;
    return rank;
}

void schedule_renumber(const schedule *plan, schedule *out) {
    unsigned places[MAX_REPLICAS] = {0}; /* from 1 */
    schedule_start(out, plan->kind, plan->rules, 0);
    for (const step *made = plan->steps; made < plan->steps + plan->so_far.steps; made++) {
        if (!places[made->replica])
            places[made->replica] = ++out->replicas;
        schedule_add(out, places[made->replica] - 1, made->action, made->first,
                     has_timestamp(plan, made->action) ? timestamp_rank(plan, made->second) : 0);
    }
    if (!out->replicas)
        out->replicas = 1;
}

gb_config schedule_config(const schedule *plan) {
    gb_config config = {.threads = plan->replicas, .capacity = 1, .key_range = 1};
    for (const step *made = plan->steps; made < plan->steps + plan->so_far.steps; made++) {
        config.capacity += made->action == ACTION_UPDATE;
        if (plan->kind == REPLICATED_SET && made->action <= ACTION_CONTAINS &&
            made->first > config.key_range)
            config.key_range = made->first;
    }
    return config;
}

void schedule_to_history(const schedule *plan, const object_type *type, history *out) {
    out->type = type;
    out->reference = type->reference;
    out->config = schedule_config(plan);
    out->count = 0;
    for (const step *made = plan->steps; made < plan->steps + plan->so_far.steps; made++)
        if (made->start)
            history_add(out, (call){.start = made->start,
                                    .end = made->end,
                                    .arguments = {made->first, made->second},
                                    .result = made->result,
                                    .thread = made->replica,
                                    .method = (uint8_t)METHOD_OF(plan->kind, made->action)});
}
