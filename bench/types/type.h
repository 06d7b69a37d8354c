/* An abstract type is one record: its methods, its plain structure, its workloads, how histories
 * spell it and how they are checked. Nothing else knows a type's name. */
#pragma once

#include <grainbench.h>

#include "base/failure.h"
#include "refs/sequential.h"

enum { MAX_METHODS = 16, MAX_ARGUMENTS = 4 };

typedef enum {
    ARGUMENT_NONE,
    ARGUMENT_FRESH_VALUE, /* generated clients never repeat one */
    ARGUMENT_KNOWN_VALUE, /* worth choosing among the values other calls add */
    ARGUMENT_KEY,
    ARGUMENT_BIT,
    ARGUMENT_NUMBER, /* any; below GENERATED_NUMBERS in generated clients */
} argument_kind;

enum { GENERATED_NUMBERS = 4 };

typedef enum {
    RESULT_NOTHING,
    RESULT_BOOL,
    RESULT_VALUE,  /* GB_NONE is empty or absent */
    RESULT_NUMBER, /* 0 is a number like any other */
    RESULT_LIST,   /* refs/value_list.h */
} result_kind;

typedef enum {
    EFFECT_READS,
    EFFECT_ADDS, /* may raise the number of values held by one */
    EFFECT_TAKES,
    EFFECT_UPDATES,
} method_effect;

typedef void (*any_function)(void);

typedef struct {
    const char *name;
    argument_kind arguments[MAX_ARGUMENTS];
    result_kind result;
    method_effect effect;
    size_t field; /* its offset in the plug-in's description; 0 if only histories have it */
    bool optional;
    unsigned choices; /* above 1: the reference may answer in that many ways */
    bool excludes;    /* its caller may then touch data that the object guards */
    bool shares;      /* its caller may then read that data */
    bool piles_up;    /* though it takes a key, each call may add another value */
    bool overwrites;  /* it leads to one state from every state */

    /* Optional: calls a plug-in's function whose C signature is not the usual one. */
    gb_value (*adapter)(any_function function, void *self, unsigned thread,
                        const gb_value *arguments);

    /* Its other names in histories, parted by blanks. A weak one is understood once the type is
     * known, but does not point to the type. */
    const char *spellings, *weak_spellings;
} method;

/* The start of a method that a plug-in gives in the field of the same name. */
#define METHOD(description, named, its_effect, its_result)                                         \
    .name = #named, .field = offsetof(description, named), .effect = (its_effect),                 \
    .result = (its_result)

/* One call, before it has a result. */
typedef struct {
    gb_value arguments[MAX_ARGUMENTS];
    unsigned method;
} operation;

/* The fast check, if any, that fits a type's histories. */
typedef enum {
    MONITOR_NONE,
    MONITOR_QUEUE,
    MONITOR_STACK,
    MONITOR_COUNTER,
    MONITOR_DEQUE,
    MONITOR_PRIORITY_QUEUE,
    MONITOR_SUM,
    MONITOR_GROWING_SET
} monitor_kind;

/* What the general search steps. */
typedef enum {
    STEPS_REFERENCE,
    STEPS_STRINGS,
    STEPS_TRANSACTIONS,
    STEPS_SUMS,
    STEPS_NOTHING
} stepping_kind;

struct workload;
struct starter;

typedef struct object_type {
    const char *name;
    const sequential *reference; /* NULL for a type that has none */
    const sequential *baseline;  /* optional: a second reference, for throughput only */
    /* Optional: the usual reference of an object that says .ordered, and that field's offset. */
    const sequential *ordered_reference;
    size_t ordered_field;
    const char *condition; /* what its objects claim by default; NULL is linearizable */
    method methods[MAX_METHODS];
    const char *observer; /* the method that drains or reads the object after a client, if any */
    bool replicated;      /* one replica per thread; clients also decide the deliveries */

    bool ranks_values; /* the order of its values matters, so fresh ones must not always rise */
    const char *single_caller;  /* what its objects declare by default */
    const char *own_conditions; /* those that mean something for it alone, parted by blanks */

    /* Optional: whether one thread may make exactly these calls, in this order. */
    bool (*allows)(const operation *calls, size_t count);

    const struct workload *const *workloads; /* the default first; ends with NULL */

    const struct starter *starter; /* optional: what `new` writes */

    monitor_kind monitor;
    stepping_kind stepping;
    bool independent_keys;        /* a call whose one key comes first touches no other key */
    bool failures_change_nothing; /* a take that finds nothing, or an add that gives false */
    bool has_few_states;          /* repeating calls reaches only a few */

    const char *spellings; /* its other names in histories, parted by blanks */
    unsigned preference;   /* when a history fits several types the highest is assumed; 0 never */
    bool in_jepsen;        /* Jepsen's histories may be of it */
    bool only_in_jepsen;   /* and no others are, unless they say so */

    /* From GB_OBJECT. Its methods' effects were guessed from how its reference behaves, so they may
     * guide the choice of calls but never a verdict; and a call's thread may affect its result. */
    bool user_defined;

    size_t description_size; /* 0 for a type that only histories have */
    size_t optional_fields;
    struct object_type *next;
} object_type;

#define DESCRIBED_BY(description)                                                                  \
    .description_size = sizeof(description), .optional_fields = offsetof(description, summary)

void type_register(object_type *type);
#define REGISTER_TYPE(type)                                                                        \
    __attribute__((constructor)) static void register_##type(void) {                               \
        type_register(&(type));                                                                    \
    }                                                                                              \
    struct object_type

/* The first by name; follow ->next for the rest. */
const object_type *type_first(void);
const object_type *type_named(const char *name);

unsigned type_method_count(const object_type *type);
/* -1 if there is none. */
int type_method_named(const object_type *type, const char *name);
unsigned method_arity(const method *described);

/* Reads "METHOD[,METHOD...]" into a bit for each. Blanks around a name are ignored. */
bool type_parse_methods(const object_type *type, const char *text, size_t length, unsigned *methods,
                        failure *why);
/* What that reads, with `separator` for the comma. The caller frees it. */
char *type_methods_text(const object_type *type, unsigned methods, const char *separator);

/* The position of the first argument of that kind, or -1. */
static inline int method_argument(const method *described, argument_kind kind) {
    for (int i = 0; i < MAX_ARGUMENTS; i++)
        if (described->arguments[i] == kind)
            return i;
    return -1;
}

static inline bool method_can_fail(const method *described) {
    return described->result == RESULT_BOOL || described->result == RESULT_VALUE;
}

/* What its objects claim unless they say otherwise. */
static inline const char *type_condition(const object_type *type) {
    return type->condition ? type->condition : "linearizable";
}

static inline unsigned method_choices(const method *described) {
    return described->choices > 1 ? described->choices : 1;
}

/* One call on a state of one of the type's references. `choice` is below method_choices. */
static inline gb_value reference_call(const object_type *type, const sequential *structure,
                                      void *state, unsigned thread, unsigned method_index,
                                      const gb_value *arguments, unsigned choice) {
    const gb_value chosen[MAX_ARGUMENTS] = {arguments[0], choice};
    return sequential_call(structure, state, thread, method_index,
                           type->methods[method_index].choices > 1 ? chosen : arguments);
}

/* Initialises an array of arguments from another. */
#define ARGUMENTS_OF(from)                                                                         \
    { (from)[0], (from)[1], (from)[2], (from)[3] }

/* Short enough to return by value: `printf("%s", operation_text(type, &call).text)`. */
typedef struct {
    char text[160];
} call_text;

call_text operation_text(const object_type *type, const operation *call); /* put(1, 2) */
call_text result_text(const object_type *type, unsigned method_index, gb_value result);
