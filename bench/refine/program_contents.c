/* What a client can leave in the object: the room it needs, and the suffix that reads it out. */
#include "refine/callers.h"
#include "refine/methods.h"
#include "refine/program.h"

/* How many values are held, never below none, and the most that ever were. */
typedef struct {
    int64_t now, most;
} level;

static int64_t larger(int64_t left, int64_t right) {
    return left > right ? left : right;
}

static bool key_rises(const object_type *type, const program_call *made) {
    int position = method_argument(&type->methods[made->made.method], ARGUMENT_KEY);
    return position >= 0 && made->rising >> position & 1;
}

static bool takes_key_just_added(const program *client, unsigned index) {
    const object_type *type = client->type;
    const program_call *take = &client->calls[index], *add = take - 1;
    return program_repeat_start(client, index) < index &&
           type->methods[take->made.method].effect == EFFECT_TAKES &&
           operation_growth(type, &add->made) > 0 &&
           operation_key(type, &add->made) == operation_key(type, &take->made) &&
           key_rises(type, add) == key_rises(type, take);
}

static int growth_of(const program *client, unsigned index, bool first_round) {
    const program_call *next = &client->calls[index];
    if (!operation_key(client->type, &next->made))
        return operation_growth(client->type, &next->made);
    if (!first_round && !key_rises(client->type, next))
        return 0;
    return takes_key_just_added(client, index) ? -1 : operation_growth(client->type, &next->made);
}

static void play_round(const program *client, unsigned start, bool first_round, bool takes_count,
                       level *held) {
    for (unsigned i = start, end = program_repeat_end(client, start); i < end; i++) {
        int growth = growth_of(client, i, first_round);
        if (growth > 0 || (takes_count && !client->calls[i].nested))
            held->now = larger(0, held->now + growth);
        held->most = larger(held->most, held->now);
    }
}

/* From its second round on a repeat gains or loses evenly, so the middle rounds are skipped. */
static level level_after(const program *client, unsigned part, level held, bool takes_count) {
    for (unsigned start = 0; start < client->count; start = program_repeat_end(client, start)) {
        int64_t rounds = client->calls[start].part == part
                             ? (int64_t)program_rounds_of(&client->calls[start])
                             : 0;
        for (int64_t round = 0; round < rounds && round < 3; round++) {
            int64_t before = held.now;
            play_round(client, start, round == 0, takes_count, &held);
            if (round == 1 && rounds > 3)
                held.now = larger(0, held.now + (rounds - 3) * (held.now - before));
        }
    }
    return held;
}

static gb_config config_holding(const program *client, int64_t most) {
    const program_sizes *asked = &client->asked;
    gb_config config = {.threads = (unsigned)larger(client->threads, asked->threads),
                        .capacity = asked->overfills
                                        ? asked->capacity
                                        : (size_t)larger(larger(most, 1), (int64_t)asked->capacity),
                        .key_range = asked->key_range ? asked->key_range : 1};
    for (const program_call *next = client->calls; next < client->calls + client->count; next++) {
        operation last = program_call_in_round(next, program_rounds_of(next) - 1);
        if (operation_key(client->type, &last) > config.key_range)
            config.key_range = operation_key(client->type, &last);
        config.threads = (unsigned)larger(config.threads, next->caller + 1);
    }
    return config;
}

/* Past the prefix a take may still be in flight, or find nothing, so only adds are counted. */
static int64_t most_held(const program *client) {
    level held = level_after(client, PART_PREFIX, (level){0}, true);
    for (unsigned thread = 0; thread < client->threads; thread++)
        held = level_after(client, thread, held, false);
    return level_after(client, PART_SUFFIX, held, false).most;
}

gb_config program_config(const program *client) {
    return config_holding(client, most_held(client));
}

static bool part_takes(const program *client, unsigned part) {
    for (unsigned i = 0; i < client->count; i++)
        if (client->calls[i].part == part && growth_of(client, i, true) < 0)
            return true;
    return false;
}

/* Every thread may be at its own peak at once, and a take in flight still needs its room. */
gb_config program_tight_config(const program *client) {
    level held = level_after(client, PART_PREFIX, (level){0}, true);
    for (unsigned thread = 0; thread < client->threads; thread++)
        held.now += level_after(client, thread, (level){0}, true).most + part_takes(client, thread);
    held.most = larger(held.most, held.now);
    int64_t tight = level_after(client, PART_SUFFIX, held, true).most, ample = most_held(client);
    return config_holding(client, tight < ample ? tight : ample);
}

static void append_to_suffix(program *client, program_call added) {
    added.part = PART_SUFFIX;
    if (client->count < MAX_PROGRAM_CALLS)
        client->calls[client->count++] = added;
}

static program_call repeated(const program *client, operation made, uint32_t rounds) {
    return (program_call){.made = made, .repeat = (uint8_t)(client->count + 1), .rounds = rounds};
}

static gb_value smallest_key_above(const program *client, unsigned count, gb_value bound) {
    gb_value smallest = 0;
    for (unsigned i = 0; i < count; i++) {
        gb_value key = operation_key(client->type, &client->calls[i].made);
        if (key > bound && (!smallest || key < smallest))
            smallest = key;
    }
    return smallest;
}

/* How many keys from `key` on the longest repeat that starts there goes through. */
static uint32_t keys_in_a_row(const program *client, unsigned count, gb_value key) {
    uint32_t most = 1;
    for (const program_call *next = client->calls; next < client->calls + count; next++)
        if (key_rises(client->type, next) && operation_key(client->type, &next->made) == key)
            most = (uint32_t)larger(most, program_rounds_of(next));
    return most;
}

static void read_every_key(program *client, unsigned observer) {
    const object_type *type = client->type;
    unsigned count = client->count;
    for (gb_value key = 0; (key = smallest_key_above(client, count, key));) {
        uint32_t keys = keys_in_a_row(client, count, key);
        program_call read = {.made = operation_of(type, observer, key, 1)};
        if (keys > 1) {
            read = repeated(client, read.made, keys);
            read.rising = (uint8_t)(1U << method_argument(&type->methods[observer], ARGUMENT_KEY));
        }
        append_to_suffix(client, read);
    }
}

/* With takes that wait, exactly the values left. Otherwise the most that can be left, which is
 * either all adds less all takes or what the threads add after a take found nothing, and one more
 * call to see the object empty. */
static int64_t calls_to_drain(const program *client, bool takes_wait) {
    int64_t balance = level_after(client, PART_PREFIX, (level){0}, true).now, gained = 0;
    for (const program_call *next = client->calls; next < client->calls + client->count; next++)
        if (part_is_thread(next->part))
            balance +=
                operation_growth(client->type, &next->made) * (int64_t)program_rounds_of(next);
    for (unsigned thread = 0; thread < client->threads; thread++)
        gained += level_after(client, thread, (level){0}, true).now;
    return takes_wait ? balance : larger(balance, gained) + 1;
}

static void drain(program *client, unsigned observer, int64_t calls) {
    operation take = operation_of(client->type, observer, 0, 1);
    if (calls > 1 && program_is_long(client))
        append_to_suffix(client, repeated(client, take, (uint32_t)calls));
    else
        for (; calls > 0; calls--)
            append_to_suffix(client, (program_call){.made = take});
}

void program_add_suffix(program *client, const object *target) {
    const object_type *type = client->type;
    unsigned original = client->count;
    int found = target_observer(target);
    if (found < 0 || (original && client->calls[original - 1].part == PART_SUFFIX))
        return;
    unsigned observer = (unsigned)found;
    if (method_argument(&type->methods[observer], ARGUMENT_KEY) >= 0)
        read_every_key(client, observer);
    else if (type->methods[observer].effect == EFFECT_TAKES)
        drain(client, observer, calls_to_drain(client, object_method_may_block(target, observer)));
    else
        drain(client, observer, 1);
    if (!program_is_allowed(client, target) || program_length(client) > MAX_PROGRAM_LENGTH ||
        (type->user_defined && program_may_block(client, target)))
        client->count = original;
}
