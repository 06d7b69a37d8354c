#include "refine/builder.h"

#include "base/audit.h"
#include "refine/callers.h"
#include "refine/draw.h"
#include "refine/methods.h"

/* A repeat's values start at 1001, 2001 or the like, clear of those of plain calls. */
enum { VALUE_SPACING = 1000, DRAW_ATTEMPTS = 16 };

client_builder builder_start(const object *target, program_sizes asked) {
    return (client_builder){.client = {.type = target->type, .asked = asked},
                            .target = target,
                            .repeated_values = VALUE_SPACING};
}

static program_call *append(client_builder *built, unsigned part, operation made) {
    program *client = &built->client;
    assert(client->count < MAX_PROGRAM_CALLS);
    if (part_is_thread(part) && part >= client->threads)
        client->threads = part + 1;
    program_call *added = &client->calls[client->count++];
    *added = (program_call){.made = made,
                            .part = (uint8_t)part,
                            .caller = (uint8_t)(part_is_thread(part) ? 0 : built->caller)};
    return added;
}

static void give_values(client_builder *built, program_call *added) {
    const method *called = &built->client.type->methods[added->made.method];
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++) {
        if (called->arguments[i] != ARGUMENT_FRESH_VALUE)
            continue;
        if (!added->repeat) {
            added->made.arguments[i] = ++built->plain_values;
            continue;
        }
        added->made.arguments[i] = built->repeated_values + 1;
        added->rising |= (uint8_t)(1U << i);
        built->repeated_values += (added->rounds / VALUE_SPACING + 1) * (gb_value)VALUE_SPACING;
    }
}

void builder_add_call(client_builder *built, unsigned part, unsigned method_index, gb_value key) {
    give_values(built, append(built, part, operation_of(built->client.type, method_index, key, 1)));
}

void builder_add_rounds(client_builder *built, unsigned part, const pattern *repeated,
                        uint32_t first, uint32_t rounds) {
    const object_type *type = built->client.type;
    uint8_t number = (uint8_t)(built->client.count + 1);
    for (unsigned i = 0; rounds && i < repeated->length; i++) {
        const method *called = &type->methods[repeated->methods[i]];
        program_call *added = append(
            built, part, operation_of(type, repeated->methods[i], pattern_key(repeated, first), 1));
        added->restarts = repeated->restarts && i == 0;
        if (rounds > 1) {
            added->repeat = number;
            added->rounds = rounds;
            for (unsigned j = 0; repeated->keys_rise && j < MAX_ARGUMENTS; j++)
                added->rising |= (uint8_t)((called->arguments[j] == ARGUMENT_KEY) << j);
        }
        give_values(built, added);
    }
}

void builder_prepare_for(client_builder *built, const pattern *repeated, uint32_t rounds) {
    int add = target_method_that(built->target, EFFECT_ADDS);
    if (add < 0)
        return;
    pattern fill = {.methods = {(uint8_t)add}, .length = 1, .keys_rise = true};
    for (uint32_t round = 0; round < repeated->held; round++)
        builder_add_rounds(built, PART_PREFIX, &fill, round, 1);
    if (repeated->drains)
        builder_add_rounds(built, PART_PREFIX, &fill, repeated->held, rounds);
}

/* Some go next to `key`, and some anywhere below it, where a fill has been. */
static void move_keys(const object_type *type, operation *made, gb_value key, rng *random) {
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++) {
        if (type->methods[made->method].arguments[i] != ARGUMENT_KEY || key < 2)
            continue;
        unsigned place = rng_below(random, 5);
        made->arguments[i] += place == 0  ? 0
                              : place < 3 ? rng_below(random, (uint32_t)key - 1)
                                          : key - 2;
    }
}

void builder_draw_calls(client_builder *built, unsigned thread, unsigned calls, gb_value key,
                        rng *random) {
    call_source source = call_source_for(built->target, random, key > 1 ? 3 : 2);
    unsigned wanted = built->client.count + calls;
    for (unsigned attempt = 0; built->client.count < wanted && attempt < DRAW_ATTEMPTS; attempt++) {
        operation phrase[LONGEST_PHRASE];
        unsigned length = draw_phrase(&source, phrase);
        if (built->client.count + length > MAX_PROGRAM_CALLS / 2)
            return;
        client_builder longer = *built;
        for (unsigned i = 0; i < length; i++) {
            move_keys(longer.client.type, &phrase[i], key, random);
            give_values(&longer, append(&longer, thread, phrase[i]));
        }
        if (program_obeys_callers(&longer.client, longer.target, NULL))
            *built = longer;
    }
}

bool builder_is_sound(const client_builder *built) {
    const program *client = &built->client;
    unsigned idle = (1U << client->threads) - 1;
    for (unsigned i = 0; i < client->count; i++)
        idle &= ~(1U << client->calls[i].part);
    return client->threads && !idle && program_length(client) <= MAX_PROGRAM_LENGTH &&
           program_config(client).key_range <= MAX_PROGRAM_KEY &&
           program_is_allowed(client, built->target) && !program_may_block(client, built->target);
}

bool builder_finish(client_builder *built) {
    if (!builder_is_sound(built))
        return false;
    unsigned count = built->client.count;
    program_add_suffix(&built->client, built->target);
    if (program_may_block(&built->client, built->target))
        built->client.count = count;
    return true;
}
