/* The calls that a client makes, with its repeats spelt out. */
#include "refine/program.h"

#include "base/audit.h"

static bool share_repeat(const program_call *left, const program_call *right) {
    return left->repeat && left->repeat == right->repeat && left->part == right->part;
}

unsigned program_repeat_start(const program *client, unsigned index) {
    while (index && share_repeat(&client->calls[index - 1], &client->calls[index]))
        index--;
    return index;
}

unsigned program_repeat_end(const program *client, unsigned index) {
    while (++index < client->count &&
           share_repeat(&client->calls[index - 1], &client->calls[index]))
        continue;
    return index;
}

void program_set_rounds(program *client, unsigned index, uint32_t rounds) {
    assert(client->calls[index].repeat && rounds);
    unsigned end = program_repeat_end(client, index);
    for (unsigned i = program_repeat_start(client, index); i < end; i++) {
        program_call *changed = &client->calls[i];
        changed->rounds = rounds;
        if (rounds == 1)
            changed->repeat = changed->rising = 0;
    }
}

uint64_t program_length(const program *client) {
    uint64_t length = 0;
    for (unsigned i = 0; i < client->count; i++)
        length += program_rounds_of(&client->calls[i]);
    return length;
}

bool program_is_long(const program *client) {
    return program_length(client) > client->count;
}

bool program_repeats_in_threads(const program *client) {
    for (unsigned i = 0; i < client->count; i++)
        if (part_is_thread(client->calls[i].part) && program_rounds_of(&client->calls[i]) > 1)
            return true;
    return false;
}

program_walk program_walk_part(const program *client, unsigned part) {
    unsigned first = 0;
    while (first < client->count && client->calls[first].part != part)
        first++;
    return (program_walk){
        .client = client, .part = part, .next = first, .repeat_end = first, .last_round = true};
}

bool program_walk_next(program_walk *walk) {
    const program *client = walk->client;
    if (walk->next == walk->repeat_end && !walk->last_round) {
        walk->next = walk->repeat_start;
        walk->round++;
    } else if (walk->next == walk->repeat_end) {
        if (walk->next == client->count || client->calls[walk->next].part != walk->part)
            return false;
        walk->repeat_start = walk->next;
        walk->repeat_end = program_repeat_end(client, walk->next);
        walk->round = 0;
    }
    const program_call *next = &client->calls[walk->index = walk->next++];
    walk->made = program_call_in_round(next, walk->round);
    walk->last_round = walk->round + 1 >= program_rounds_of(next);
    return true;
}
