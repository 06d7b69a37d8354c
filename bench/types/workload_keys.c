#include "types/workload_keys.h"

enum { KEY_BITS = 47, STRIDE_BITS = 12 };

const char *const key_layout_names[KEY_LAYOUT_COUNT] = {"dense", "scattered", "strided"};

bool workload_is_keyed(const object_type *type) {
    for (unsigned i = 0; i < type_method_count(type); i++)
        if (method_argument(&type->methods[i], ARGUMENT_KEY) >= 0)
            return true;
    return false;
}

bool keys_lay_out(workload_settings *settings, const object *target, failure *why) {
    if (settings->keys == KEYS_DENSE)
        return true;
    if (target->reference->dense_keys)
        return fail_with(why, "%s has a slot for every possible key, so its keys must be dense",
                         target->reference->name);
    unsigned count_bits = 64 - (unsigned)__builtin_clzll(settings->config.key_range);
    settings->key_shift = settings->keys == KEYS_STRIDED ? STRIDE_BITS : KEY_BITS - count_bits;
    settings->config.key_range <<= settings->key_shift;
    return true;
}

static uint64_t common_divisor(uint64_t left, uint64_t right) {
    while (right) {
        uint64_t rest = left % right;
        left = right;
        right = rest;
    }
    return left;
}

uint64_t keys_spreading_stride(uint64_t count) {
    uint64_t stride = (uint64_t)((double)count * 0.618) + 1;
    while (common_divisor(stride, count) != 1)
        stride++;
    return stride;
}
