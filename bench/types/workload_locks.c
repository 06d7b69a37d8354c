#include "types/workload_locks.h"

#include "types/reference.h"

/* Stripes scatter the keys by hash, so they stand only beside the type's usual, unordered hash
 * table. */
bool workload_suits_lock(const workload *work, const sequential *structure, lock_kind lock) {
    if (lock < LOCK_KIND_COUNT)
        return true;
    const object_type *type = reference_type(structure);
    if (!structure->apply || structure->blocking_methods)
        return false;
    return lock == LOCK_RWLOCK ? work->reads : work->counts_updates && structure == type->reference;
}

void reference_rewrap(object *reference, const baseline_lock *wrapper) {
    reference->create_locked = wrapper->create;
    reference->destroy = wrapper->destroy;
    for (unsigned i = 0; i < type_method_count(reference->type); i++) {
        bool reads = reference->type->methods[i].effect == EFFECT_READS;
        bound_method *bound = &reference->methods[i];
        if (bound->shape == SHAPE_LOCKED)
            bound->function = (any_function)(reads ? wrapper->read : wrapper->write);
        else
            *bound = (bound_method){0};
    }
}

object reference_under_lock(const sequential *structure, lock_kind lock) {
    if (lock < LOCK_KIND_COUNT)
        return object_from_reference(structure, lock);
    object reference = object_from_reference(structure, LOCK_SPIN);
    reference_rewrap(&reference, lock == LOCK_RWLOCK ? &baseline_rwlock : &baseline_striped);
    reference.lock = lock;
    return reference;
}
