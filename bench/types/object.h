/* A concurrent object as the harness sees it: an implementation, a peer or a locked reference. */
#pragma once

#include "base/failure.h"
#include "refs/mksync.h"
#include "types/type.h"

typedef enum { ROLE_IMPL, ROLE_REF, ROLE_PEER, ROLE_FAULTY, ROLE_COUNT } object_role;
extern const char *const role_names[ROLE_COUNT];

/* A method's C signature: its result, then how many values it takes. */
typedef enum {
    SHAPE_ABSENT,
    SHAPE_VOID_0,
    SHAPE_VOID_1,
    SHAPE_VOID_2,
    SHAPE_BOOL_0,
    SHAPE_BOOL_1,
    SHAPE_BOOL_2,
    SHAPE_VALUE_0,
    SHAPE_VALUE_1,
    SHAPE_VALUE_2,
    SHAPE_VISIT,
    SHAPE_LOCKED,
    SHAPE_ARRAY, /* a gb_method */
    SHAPE_LOCKED_ARRAY,
    SHAPE_ADAPTED, /* through the method's adapter */
} method_shape;

typedef struct {
    any_function function;
    method_shape shape;
} bound_method;

typedef struct {
    GB_OPTIONAL_FIELDS_;
} object_options;

/* Which methods only one thread may call. */
typedef struct {
    unsigned groups[MAX_METHODS]; /* each a bit per method; no method is in two */
    unsigned count;
} caller_rule;

typedef struct object {
    bound_method methods[MAX_METHODS];
    const char *name;
    const object_type *type;
    object_role role;
    const sequential *reference; /* a reference's is its own structure */
    lock_kind lock;              /* references only */
    object_options options;      /* summary, condition and progress are never NULL */
    caller_rule callers;         /* from single_caller */
    unsigned waiting_methods;    /* from waits, a bit for each */
    unsigned tolerated_methods;  /* from tolerate_races */
    bool nonblocking;            /* from progress: a thread left alone finishes its call */

    void *(*create)(const gb_config *config);
    void (*destroy)(void *self);
    mksync *(*create_locked)(const sequential *structure, lock_kind kind, const gb_config *config);

    const void *description; /* the plug-in's gb_stack, gb_queue, ... */
    const char *path;        /* of the plug-in, absolute; NULL for a built-in */
    const char *cflags;      /* the plug-in was compiled with */
} object;

/* NULL if the plug-in's create gave NULL. */
void *object_create(const object *target, const gb_config *config);
void object_thread_start(const object *target, void *self, unsigned thread);
void object_thread_stop(const object *target, void *self, unsigned thread);

static inline bool object_has_method(const object *target, unsigned method_index) {
    return target->methods[method_index].shape != SHAPE_ABSENT;
}

static inline bool object_method_may_block(const object *target, unsigned method_index) {
    return target->reference && target->reference->blocking_methods >> method_index & 1;
}

static inline bool object_is_ordered(const object *target) {
    size_t field = target->type->ordered_field;
    return field && target->description && *((const bool *)target->description + field);
}

/* A second structure to measure it against, or NULL. */
static inline const sequential *object_baseline(const object *target) {
    return object_is_ordered(target) ? target->type->ordered_reference : target->type->baseline;
}

/* The method's group in target->callers, or -1 if any thread may call it. */
static inline int object_caller_group(const object *target, unsigned method_index) {
    for (unsigned group = 0; group < target->callers.count; group++)
        if (target->callers.groups[group] >> method_index & 1)
            return (int)group;
    return -1;
}

/* Calls a RESULT_LIST method and returns the list. `first_visit`, if given, runs once: inside the
 * first callback, or after the call if there was none. */
gb_value object_visit(const object *target, void *self, unsigned thread, unsigned method_index,
                      void (*first_visit)(void *context), void *context);

/* For SHAPE_ARRAY and the shapes after it. */
static inline gb_value object_call_array(const object *target, void *self, unsigned thread,
                                         unsigned method_index, const gb_value *arguments) {
    bound_method called = target->methods[method_index];
    if (called.shape == SHAPE_LOCKED_ARRAY)
        return ((locked_array_call *)called.function)(self, thread, method_index, arguments);
    if (called.shape == SHAPE_ADAPTED)
        return target->type->methods[method_index].adapter(called.function, self, thread,
                                                           arguments);
    gb_value result = ((gb_method)called.function)(self, thread, arguments);
    result_kind kind = target->type->methods[method_index].result;
    return kind == RESULT_NOTHING ? 0 : kind == RESULT_BOOL ? result != 0 : result;
}

/* Inline, so that a workload's loop makes one indirect call per method. */
static inline __attribute__((always_inline)) gb_value object_call(const object *target, void *self,
                                                                  unsigned thread,
                                                                  unsigned method_index,
                                                                  gb_value first, gb_value second) {
    any_function function = target->methods[method_index].function;
    switch (target->methods[method_index].shape) {
    case SHAPE_LOCKED:
        return ((locked_call *)function)(self, thread, method_index, first, second);
    case SHAPE_VOID_0:
        ((void (*)(void *, unsigned))function)(self, thread);
        return 0;
    case SHAPE_VOID_1:
        ((void (*)(void *, unsigned, gb_value))function)(self, thread, first);
        return 0;
    case SHAPE_VOID_2:
        ((void (*)(void *, unsigned, gb_value, gb_value))function)(self, thread, first, second);
        return 0;
    case SHAPE_BOOL_0:
        return ((bool (*)(void *, unsigned))function)(self, thread);
    case SHAPE_BOOL_1:
        return ((bool (*)(void *, unsigned, gb_value))function)(self, thread, first);
    case SHAPE_BOOL_2:
        return ((bool (*)(void *, unsigned, gb_value, gb_value))function)(self, thread, first,
                                                                          second);
    case SHAPE_VALUE_0:
        return ((gb_value(*)(void *, unsigned))function)(self, thread);
    case SHAPE_VALUE_1:
        return ((gb_value(*)(void *, unsigned, gb_value))function)(self, thread, first);
    case SHAPE_VALUE_2:
        return ((gb_value(*)(void *, unsigned, gb_value, gb_value))function)(self, thread, first,
                                                                             second);
    case SHAPE_ARRAY:
    case SHAPE_LOCKED_ARRAY:
    case SHAPE_ADAPTED:
        return object_call_array(target, self, thread, method_index,
                                 (const gb_value[MAX_ARGUMENTS]){first, second});
    default:
        return object_visit(target, self, thread, method_index, NULL, NULL);
    }
}

/* object_call for a method with any number of arguments. */
static inline gb_value object_perform(const object *target, void *self, unsigned thread,
                                      const operation *made) {
    if (target->methods[made->method].shape >= SHAPE_ARRAY)
        return object_call_array(target, self, thread, made->method, made->arguments);
    return object_call(target, self, thread, made->method, made->arguments[0], made->arguments[1]);
}
