#include "types/history_only.h"

#include "refs/register.h"
#include "types/type.h"

static object_type register_type = {
    .name = "register",
    .reference = &sequential_register,
    .has_few_states = true,
    .spellings = "cas-register",
    .preference = 4,
    .in_jepsen = true,
    .methods =
        {
            [REGISTER_READ] = {.name = "read",
                               .weak_spellings = "get",
                               .result = RESULT_VALUE,
                               .effect = EFFECT_READS},
            [REGISTER_WRITE] = {.name = "write",
                                .weak_spellings = "put set",
                                .overwrites = true,
                                .arguments = {ARGUMENT_FRESH_VALUE},
                                .effect = EFFECT_UPDATES},
            [REGISTER_CAS] = {.name = "cas",
                              .arguments = {ARGUMENT_KNOWN_VALUE, ARGUMENT_FRESH_VALUE},
                              .result = RESULT_BOOL,
                              .effect = EFFECT_UPDATES},
        },
};
REGISTER_TYPE(register_type);

/* Each key holds a string, empty at first. */
static object_type kv_type = {
    .name = "kv",
    .stepping = STEPS_STRINGS,
    .spellings = "key-value",
    .in_jepsen = true,
    .methods =
        {
            [KV_GET] = {.name = "get",
                        .arguments = {ARGUMENT_KEY},
                        .result = RESULT_VALUE,
                        .effect = EFFECT_READS},
            [KV_PUT] = {.name = "put",
                        .arguments = {ARGUMENT_KEY, ARGUMENT_FRESH_VALUE},
                        .effect = EFFECT_UPDATES},
            [KV_APPEND] = {.name = "append",
                           .arguments = {ARGUMENT_KEY, ARGUMENT_FRESH_VALUE},
                           .effect = EFFECT_UPDATES},
        },
};
REGISTER_TYPE(kv_type);

/* The argument names the text of a transaction (history/transaction.h), with the values it read. */
static object_type multi_register_type = {
    .name = "multi-register",
    .stepping = STEPS_TRANSACTIONS,
    .in_jepsen = true,
    .methods = {{.name = "txn", .arguments = {ARGUMENT_KNOWN_VALUE}, .effect = EFFECT_UPDATES}},
};
REGISTER_TYPE(multi_register_type);

/* In both, what a read gave is kept as the file spelt it. */
#define JEPSEN_ADD_AND_READ                                                                        \
    .in_jepsen = true, .only_in_jepsen = true,                                                     \
    .methods = {[JEPSEN_ADD] = {.name = "add",                                                     \
                                .arguments = {ARGUMENT_KNOWN_VALUE},                               \
                                .effect = EFFECT_UPDATES},                                         \
                [JEPSEN_READ] = {.name = "read", .result = RESULT_VALUE, .effect = EFFECT_READS}}

static object_type jepsen_counter_type = {
    .name = "jepsen-counter",
    .monitor = MONITOR_SUM,
    .stepping = STEPS_SUMS,
    JEPSEN_ADD_AND_READ,
};
REGISTER_TYPE(jepsen_counter_type);

static object_type jepsen_set_type = {
    .name = "jepsen-set",
    .monitor = MONITOR_GROWING_SET,
    .stepping = STEPS_NOTHING,
    .preference = 1,
    JEPSEN_ADD_AND_READ,
};
REGISTER_TYPE(jepsen_set_type);
