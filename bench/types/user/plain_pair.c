#include "types/user/plain_pair.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "types/user/plain_faults.h"

/* Beyond this, comparing the bytes after each call costs more than it saves. */
enum { LARGEST_COMPARED = 64 << 10 };

static size_t block_size(const plain_pair *pair) {
    const plain_version *version = &pair->type->plain;
    const gb_object *description = version->description;
    bool is_block =
        pair->type->is_one_block ||
        (version->is_the_object ? description->destroy : description->destroy_plain) == free;
    if (!is_block || (version->is_the_object && description->thread_start))
        return 0;
    size_t first = malloc_usable_size(pair->instances[0]);
    size_t second = malloc_usable_size(pair->instances[1]);
    size_t size = first < second ? first : second;
    return size <= LARGEST_COMPARED ? size : 0;
}

static void explain_refusal(const user_type *type, const gb_config *config) {
    const gb_object *description = type->plain.description;
    void *self = type->plain.is_the_object ? NULL : description->create(config);
    if (!self)
        return;
    description->destroy(self);
    plain_fault(type, "has a bad plain version: .create_plain returns NULL where .create does not");
}

plain_pair plain_pair_create(const user_type *type, const gb_config *config) {
    plain_pair pair = {.type = type, .config = *config};
    plain_enter(type, PLACE_CREATE);
    for (unsigned i = 0; i < 2; i++)
        pair.instances[i] = plain_create(&type->plain, config);
    plain_leave(type);
    if (pair.instances[0] && pair.instances[0] == pair.instances[1]) {
        plain_fault(type,
                    "returns the same memory twice from .%s, but its reference needs several "
                    "instances at once",
                    type->plain.is_the_object ? "create" : "create_plain");
        pair.instances[0] = pair.instances[1] = NULL;
    } else if (pair.instances[0] && pair.instances[1]) {
        pair.size = block_size(&pair);
    } else {
        plain_pair_destroy(&pair);
        explain_refusal(type, config);
    }
    return pair;
}

void plain_pair_destroy(plain_pair *pair) {
    plain_enter(pair->type, PLACE_DESTROY);
    for (unsigned i = 0; i < 2; i++) {
        plain_destroy(&pair->type->plain, pair->instances[i]);
        pair->instances[i] = NULL;
    }
    plain_leave(pair->type);
}

/* One real thread serves every index of both instances, so an index is started for just a call. */
static gb_value call_instance(const plain_version *version, void *instance, unsigned thread,
                              const operation *made) {
    const gb_object *description = version->description;
    if (version->is_the_object && description->thread_start)
        description->thread_start(instance, thread);
    gb_value result = plain_call(version, instance, thread, made->method, made->arguments);
    if (version->is_the_object && description->thread_stop)
        description->thread_stop(instance, thread);
    return result;
}

static void report_difference(const user_type *type, const operation *made,
                              const gb_value *results) {
    plain_fault(type,
                "%s: in .methods, %s%s gave %s on one instance and %s on another after the same "
                "calls%s",
                type->plain.is_the_object ? "is its own reference, but is not deterministic"
                                          : "has a plain version that is not deterministic",
                type->plain.is_the_object ? "" : "the plain ",
                operation_text(&type->type, made).text,
                result_text(&type->type, made->method, results[0]).text,
                result_text(&type->type, made->method, results[1]).text,
                "; keep all state in the instance, and initialise it");
}

gb_value plain_pair_call(plain_pair *pair, unsigned thread, const operation *made) {
    if (!pair->instances[0])
        return GB_WAIT;
    gb_value results[2];
    plain_enter(pair->type, made->method);
    for (unsigned i = 0; i < 2; i++)
        results[i] = call_instance(&pair->type->plain, pair->instances[i], thread, made);
    plain_leave(pair->type);
    if (results[0] != results[1])
        report_difference(pair->type, made, results);
    return results[0];
}

const void *plain_pair_bytes(const plain_pair *pair) {
    bool whole = pair->size && !memcmp(pair->instances[0], pair->instances[1], pair->size);
    return whole ? pair->instances[0] : NULL;
}

void plain_pair_set_bytes(plain_pair *pair, const void *bytes) {
    for (unsigned i = 0; i < 2; i++)
        memcpy(pair->instances[i], bytes, pair->size);
}

/* Four lanes, so that the multiplications overlap. */
static uint64_t hash_bytes(const char *bytes, size_t size) {
    uint64_t lanes[4] = {0}, words[4];
    for (size_t at = 0; at < size; at += sizeof words) {
        memset(words, 0, sizeof words);
        memcpy(words, bytes + at, size - at < sizeof words ? size - at : sizeof words);
        for (unsigned i = 0; i < 4; i++)
            lanes[i] = hash_step(lanes[i], words[i]);
    }
    return hash_step(hash_step(hash_step(lanes[0], lanes[1]), lanes[2]), lanes[3]);
}

bool plain_pair_hash(const plain_pair *pair, uint64_t *hash) {
    uint64_t (*hook)(void *self) = pair->type->plain.description->hash_plain;
    const void *bytes = hook ? NULL : plain_pair_bytes(pair);
    if (bytes)
        *hash = hash_bytes(bytes, pair->size);
    if (!hook || !pair->instances[0])
        return bytes != NULL;
    plain_enter(pair->type, PLACE_HASH);
    *hash = scramble(hook(pair->instances[0]));
    plain_leave(pair->type);
    return true;
}
