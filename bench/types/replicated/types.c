/* The replicated data types of Burckhardt, Gotsman, Yang and Zawirski (2014). */
#include "types/replicated/replica.h"
#include "types/replicated/workload.h"
#include "types/starter.h"

#define MESSAGE_METHOD(kind, action, method_name)                                                  \
    [METHOD_OF(kind, action)] = {                                                                  \
        .name = (method_name), .arguments = {ARGUMENT_FRESH_VALUE}, .effect = EFFECT_UPDATES}

#define MESSAGE_METHODS(kind)                                                                      \
    MESSAGE_METHOD(kind, ACTION_SEND, "send"),                                                     \
        MESSAGE_METHOD(kind, ACTION_SEND_UPDATES, "send_updates"),                                 \
        MESSAGE_METHOD(kind, ACTION_RECEIVE, "receive")

#define REPLICATED(description)                                                                    \
    .condition = "replicated", .replicated = true, .workloads = replicated_workloads,              \
    DESCRIBED_BY(description)

static const char MERGE_BY_MAXIMUM[] =
    "for (size_t i = 0; i < count; i++)\n    if (words[i] > own[i])\n        own[i] = words[i];";

static const starter counter_starter = {
    .slots = "config->threads",
    .layout = "the increments it knows of, for each replica",
    .merge = MERGE_BY_MAXIMUM,
    .bodies = {"own[thread]++;", "for (size_t i = 0; i < o->size; i++)\n    result += own[i];"},
};

static object_type counter_type = {
    .name = "replicated-counter",
    .reference = &sequential_counter_log,
    .baseline = &sequential_plain_counter,
    .methods = {{METHOD(gb_replicated_counter, increment, EFFECT_UPDATES, RESULT_NOTHING)},
                {METHOD(gb_replicated_counter, read, EFFECT_READS, RESULT_NUMBER)},
                MESSAGE_METHODS(REPLICATED_COUNTER)},
    .starter = &counter_starter,
    REPLICATED(gb_replicated_counter),
};
REGISTER_TYPE(counter_type);

static const starter register_starter = {
    .slots = "2",
    .layout = "the highest timestamp it knows of, and its value",
    .merge = "if (count == 2 && words[0] > own[0]) {\n    own[0] = words[0];\n"
             "    own[1] = words[1];\n}",
    .bodies = {"if (timestamp > own[0]) {\n    own[0] = timestamp;\n"
               "    own[1] = value;\n}",
               "result = own[1];"},
};

static object_type register_type = {
    .name = "replicated-register",
    .reference = &sequential_register_log,
    .baseline = &sequential_plain_register,
    .methods = {{METHOD(gb_replicated_register, write, EFFECT_UPDATES, RESULT_NOTHING),
                 .arguments = {ARGUMENT_FRESH_VALUE, ARGUMENT_FRESH_VALUE}},
                {METHOD(gb_replicated_register, read, EFFECT_READS, RESULT_VALUE)},
                MESSAGE_METHODS(REPLICATED_REGISTER)},
    .starter = &register_starter,
    REPLICATED(gb_replicated_register),
};
REGISTER_TYPE(register_type);

static const starter multi_value_starter = {
    .slots = "2 * (size_t)config->threads",
    .layout = "for each replica, how many writes it made, and the last unless overwritten",
    .merge = "for (size_t i = 0; i < count; i += 2) {\n"
             "    if (words[i] > own[i] || (words[i] == own[i] && words[i + 1] == GB_NONE)) {\n"
             "        own[i] = words[i];\n        own[i + 1] = words[i + 1];\n    }\n}",
    .bodies = {"for (size_t i = 0; i < o->size; i += 2)\n    own[i + 1] = GB_NONE;\n"
               "own[2 * thread]++;\nown[2 * thread + 1] = value;",
               "for (size_t i = 0; i < o->size; i += 2)\n"
               "    if (own[i + 1] != GB_NONE)\n        visit(context, own[i + 1]);"},
};

static object_type multi_value_type = {
    .name = "multi-value-register",
    .reference = &sequential_multi_value_log,
    .baseline = &sequential_plain_multi_value,
    .methods = {{METHOD(gb_multi_value_register, write, EFFECT_UPDATES, RESULT_NOTHING),
                 .arguments = {ARGUMENT_FRESH_VALUE}},
                {METHOD(gb_multi_value_register, read, EFFECT_READS, RESULT_LIST)},
                MESSAGE_METHODS(REPLICATED_MULTI_VALUE)},
    .starter = &multi_value_starter,
    REPLICATED(gb_multi_value_register),
};
REGISTER_TYPE(multi_value_type);

static const starter set_starter = {
    .slots = "2 * config->key_range * config->threads",
    .layout = "for each key and replica, how many adds it made, and how many are removed",
    .merge = MERGE_BY_MAXIMUM,
    .bodies = {"own[2 * ((key - 1) * o->replicas + thread)]++;",
               "gb_value *pairs = own + 2 * (key - 1) * o->replicas;\n"
               "for (size_t i = 0; i < 2 * o->replicas; i += 2)\n"
               "    pairs[i + 1] = pairs[i];",
               "gb_value *pairs = own + 2 * (key - 1) * o->replicas;\n"
               "for (size_t i = 0; i < 2 * o->replicas; i += 2)\n"
               "    result = result || pairs[i] > pairs[i + 1];",
               "for (size_t i = 0; i < o->size; i += 2)\n    if (own[i] > own[i + 1])\n"
               "        visit(context, 1 + i / (2 * o->replicas));"},
};

static object_type set_type = {
    .name = "replicated-set",
    .reference = &sequential_set_log,
    .baseline = &sequential_plain_set,
    .methods = {{METHOD(gb_replicated_set, add, EFFECT_ADDS, RESULT_NOTHING),
                 .arguments = {ARGUMENT_KEY}},
                {METHOD(gb_replicated_set, remove, EFFECT_TAKES, RESULT_NOTHING),
                 .arguments = {ARGUMENT_KEY}},
                {METHOD(gb_replicated_set, contains, EFFECT_READS, RESULT_BOOL),
                 .arguments = {ARGUMENT_KEY}},
                {METHOD(gb_replicated_set, read, EFFECT_READS, RESULT_LIST)},
                MESSAGE_METHODS(REPLICATED_SET)},
    .starter = &set_starter,
    REPLICATED(gb_replicated_set),
};
REGISTER_TYPE(set_type);

replicated_kind replicated_kind_of(const object_type *type) {
    return type == &counter_type       ? REPLICATED_COUNTER
           : type == &register_type    ? REPLICATED_REGISTER
           : type == &multi_value_type ? REPLICATED_MULTI_VALUE
                                       : REPLICATED_SET;
}
