/* How every schedule begins and ends, and how a --program fits in between. */
#include "refine/replicated/sources.h"

_Static_assert((int)MAX_GENERATED_THREADS <= (int)MAX_REPLICAS,
               "a thread of a program is a replica");

static void add_call(schedule *plan, unsigned replica, const operation *made) {
    schedule_add(plan, replica, action_of(plan->kind, made->method), made->arguments[0],
                 made->arguments[1]);
}

static void add_part(simulation *shared, unsigned part) {
    const program *client = shared->job->client;
    for (unsigned i = 0; client && i < client->count; i++)
        if (client->calls[i].part == part)
            add_call(&shared->plan, 0, &client->calls[i].made);
}

client_position begin_schedule(simulation *shared, unsigned replicas) {
    const program *client = shared->job->client;
    client_position position = {0};
    simulation_start_plan(shared, client ? client->threads : replicas);
    add_part(shared, PART_PREFIX);
    if (shared->plan.so_far.steps)
        schedule_add_exchange(&shared->plan);
    for (unsigned i = client ? client->count : 0; i-- > 0;) {
        if (client->calls[i].part < MAX_GENERATED_THREADS) {
            position.next[client->calls[i].part] = i;
            position.left++;
        }
    }
    return position;
}

bool add_client_call(simulation *shared, client_position *position, unsigned replica) {
    const program *client = shared->job->client;
    unsigned index = position->next[replica];
    if (!position->left || index == client->count || client->calls[index].part != replica)
        return false;
    add_call(&shared->plan, replica, &client->calls[index].made);
    position->next[replica]++;
    position->left--;
    return true;
}

void end_schedule(simulation *shared) {
    schedule_add_exchange(&shared->plan);
    for (unsigned replica = 0; replica < shared->plan.replicas; replica++)
        schedule_add_reads(&shared->plan, replica);
    add_part(shared, PART_SUFFIX);
}
