#include "types/user/plain_states.h"

#include <stdlib.h>
#include <string.h>

#include "base/audit.h"
#include "base/memory.h"
#include "base/random.h"
#include "types/user/plain_pair.h"

/* A copy of the bytes is kept every so many calls, for about this many bytes a node. */
enum { COPIED_BYTES_PER_NODE = 128, FIRST_SLOTS = 64, ROOT = 0 };

typedef struct {
    operation made; /* the call that leads here from `parent` */
    uint32_t thread, parent, depth;
    void *bytes; /* NULL for most */
} node;

typedef struct {
    uint64_t key; /* 0 while the slot is free */
    gb_value result;
    uint32_t node;
} entry;

/* Keyed by 64-bit hashes, as the searches' own hash tables are. */
typedef struct {
    entry *slots;
    size_t count, capacity;
} hash_index;

typedef struct {
    plain_pair pair;
    bool keeps_nodes, was_called;
    uint32_t current, pair_at;
    node *nodes;
    size_t node_count, node_capacity;
    hash_index calls;  /* from a node and a call to the result and the next node */
    hash_index states; /* from a state's hash to its node */
    uint32_t *path;
    size_t path_capacity;
} call_tree;

static entry *slot_for(const hash_index *index, uint64_t key) {
    size_t at = key & (index->capacity - 1);
    while (index->slots[at].key && index->slots[at].key != key)
        at = (at + 1) & (index->capacity - 1);
    return &index->slots[at];
}

/* *is_new tells whether the caller must fill it in. */
static entry *index_entry(hash_index *index, uint64_t hash, bool *is_new) {
    if (2 * index->count >= index->capacity) {
        hash_index grown = {.count = index->count,
                            .capacity = index->capacity ? 2 * index->capacity : FIRST_SLOTS};
        grown.slots = allocate(grown.capacity, sizeof *grown.slots);
        for (size_t i = 0; i < index->capacity; i++)
            if (index->slots[i].key)
                *slot_for(&grown, index->slots[i].key) = index->slots[i];
        free(index->slots);
        *index = grown;
    }
    entry *found = slot_for(index, hash ? hash : 1);
    *is_new = !found->key;
    index->count += *is_new;
    found->key = hash ? hash : 1;
    return found;
}

/* The node of the state that the pair is in. `added` says how it got there. */
static uint32_t node_of_pair(call_tree *tree, node added) {
    uint64_t hash;
    if (plain_pair_hash(&tree->pair, &hash)) {
        bool is_new;
        entry *known = index_entry(&tree->states, hash, &is_new);
        if (!is_new)
            return known->node;
        known->node = (uint32_t)tree->node_count;
    }
    size_t size = tree->pair.size;
    const void *bytes =
        added.depth % (1 + size / COPIED_BYTES_PER_NODE) ? NULL : plain_pair_bytes(&tree->pair);
    if (bytes)
        added.bytes = memcpy(allocate(1, size), bytes, size);
    tree->nodes = reserve(tree->nodes, &tree->node_capacity, tree->node_count + 1, sizeof added);
    tree->nodes[tree->node_count] = added;
    return (uint32_t)tree->node_count++;
}

static void start_again(call_tree *tree) {
    size_t size = tree->pair.size;
    plain_pair_destroy(&tree->pair);
    tree->pair = plain_pair_create(tree->pair.type, &tree->pair.config);
    /* The copies of the bytes that there may be all have the first pair's size. */
    tree->pair.size = tree->pair.size >= size ? size : 0;
}

static void bring_pair_to(call_tree *tree, uint32_t wanted) {
    size_t length = 0;
    uint32_t from = wanted;
    for (; from != tree->pair_at && from != ROOT && !(tree->nodes[from].bytes && tree->pair.size);
         from = tree->nodes[from].parent) {
        tree->path = reserve(tree->path, &tree->path_capacity, length + 1, sizeof *tree->path);
        tree->path[length++] = from;
    }
    if (from != tree->pair_at && tree->nodes[from].bytes && tree->pair.size)
        plain_pair_set_bytes(&tree->pair, tree->nodes[from].bytes);
    else if (from != tree->pair_at)
        start_again(tree);
    while (length--) {
        const node *next = &tree->nodes[tree->path[length]];
        plain_pair_call(&tree->pair, next->thread, &next->made);
    }
    tree->pair_at = wanted;
}

static gb_value follow(call_tree *tree, unsigned thread, const operation *made) {
    uint64_t hash = hash_step(tree->current, (uint64_t)thread << 8 | made->method);
    for (unsigned i = 0; i < MAX_ARGUMENTS; i++)
        hash = hash_step(hash, made->arguments[i]);
    bool is_new;
    entry *edge = index_entry(&tree->calls, hash, &is_new);
    if (is_new) {
        bring_pair_to(tree, tree->current);
        edge->result = plain_pair_call(&tree->pair, thread, made);
        bool waits = edge->result ? edge->result == GB_WAIT
                                  : tree->pair.type->reference.waiting_methods >> made->method & 1;
        node added = {*made, thread, tree->current, tree->nodes[tree->current].depth + 1, NULL};
        tree->pair_at = edge->node = waits ? tree->current : node_of_pair(tree, added);
    }
    tree->current = edge->node;
    return edge->result;
}

static gb_value apply_array(void *state, unsigned thread, unsigned method_index,
                            const gb_value *arguments) {
    call_tree *tree = state;
    operation made = {ARGUMENTS_OF(arguments), method_index};
    /* A history from a file may number its threads in any way, or not at all. */
    thread = thread < tree->pair.config.threads ? thread : 0;
    tree->was_called = true;
    return tree->keeps_nodes ? follow(tree, thread, &made)
                             : plain_pair_call(&tree->pair, thread, &made);
}

static size_t save(const void *state, gb_value *words, size_t room) {
    call_tree *tree = (call_tree *)state;
    if (!tree->keeps_nodes) {
        assert(!tree->was_called);
        tree->keeps_nodes = true;
        node_of_pair(tree, (node){0});
    }
    if (room)
        words[0] = tree->current;
    return 1;
}

static void load(void *state, const gb_value *words, size_t count) {
    call_tree *tree = state;
    assert(count == 1 && words[0] < tree->node_count);
    (void)count;
    tree->current = (uint32_t)words[0];
}

static void adapt(void *state, const sequential *structure, const gb_config *config) {
    ((call_tree *)state)->pair = plain_pair_create(user_type_of(structure->plain->type), config);
}

static void release(void *state) {
    call_tree *tree = state;
    plain_pair_destroy(&tree->pair);
    for (size_t i = 0; i < tree->node_count; i++)
        free(tree->nodes[i].bytes);
    free(tree->nodes);
    free(tree->calls.slots);
    free(tree->states.slots);
    free(tree->path);
}

void plain_states_fill_in(sequential *structure) {
    structure->size = sizeof(call_tree);
    structure->adapt = adapt;
    structure->release = release;
    structure->apply_array = apply_array;
    structure->save = save;
    structure->load = load;
}
