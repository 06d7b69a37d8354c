/* The reference that an object is held to: its type's plain structure, with the object's bound and
 * its waiting methods. */
#pragma once

#include "types/object.h"

enum { LARGEST_BOUND = 1 << 30 };

const object_type *reference_type(const sequential *structure);

/* Lives until exit, under a name such as mksync-queue-bound-4-waits-dequeue. With no bound and no
 * waiting method it is `base` itself. */
const sequential *reference_variant(const sequential *base, size_t bound, unsigned waiting_methods);
/* The variant of `base` that has that name, or NULL. */
const sequential *reference_variant_named(const sequential *base, const char *name);

/* Makes described->reference wait where the object says that it does, and checks that it can take
 * the object's bound. */
bool reference_restrict(object *described, failure *why);

/* target->reference has no bound, since that may depend on the configuration. These two give the
 * reference that has it. The first asks an instance; the second makes one in a child process, the
 * first time that it meets a configuration, and gives target->reference if that fails. */
const sequential *object_reference_of(const object *target, void *self);
const sequential *object_reference(const object *target, const gb_config *config);

/* How many values the target holds before an add is refused or waits, or 0 if there is no end to
 * it. For a GB_OBJECT with no .bound this was learnt from its reference, and is only a guide. */
size_t object_bound(const object *target, const gb_config *config);
