/* liburcu's rculfhash, a split-ordered list. Nodes never change: put replaces one in a single
 * step and is handed the old one, so the previous value is exact. */
#include "urcu_threads.h"

#include <urcu/rculfhash.h>

typedef struct {
    struct rcu_head head;
    struct cds_lfht_node link;
    gb_value key, value;
} map_node;

typedef struct {
    struct cds_lfht *table;
    bool dense;
} peer_map;

static map_node *node_of(struct cds_lfht_node *link) {
    return caa_container_of(link, map_node, link);
}

static int has_key(struct cds_lfht_node *link, const void *key) {
    return node_of(link)->key == *(const gb_value *)key;
}

static struct cds_lfht_node *find(const peer_map *map, gb_value key) {
    struct cds_lfht_iter place;
    cds_lfht_lookup(map->table, peer_hash(map->dense, key), has_key, &key, &place);
    return cds_lfht_iter_get_node(&place);
}

/* Takes a node that this thread unlinked, or NULL. */
static gb_value retire_for_value(struct cds_lfht_node *link) {
    if (!link)
        return GB_NONE;
    gb_value value = node_of(link)->value;
    retire(&node_of(link)->head, free_node);
    return value;
}

static void *create(const gb_config *config) {
    size_t buckets = peer_power_of_two(peer_most_keys(config));
    peer_map *map = peer_lines(sizeof *map);
    if (!map)
        return NULL;
    map->dense = peer_keys_are_dense(config);
    map->table = cds_lfht_new_flavor(buckets, buckets, buckets, 0, &urcu_memb_flavor, NULL);
    if (map->table)
        return map;
    free(map);
    return NULL;
}

static void destroy(void *self) {
    peer_map *map = self;
    struct cds_lfht_iter place;
    struct cds_lfht_node *link;
    thread_start(self, 0);
    urcu_memb_read_lock();
    cds_lfht_for_each(map->table, &place, link) {
        cds_lfht_del(map->table, link);
        retire_for_value(link);
    }
    urcu_memb_read_unlock();
    cds_lfht_destroy(map->table, NULL);
    thread_stop(self, 0);
    free(map);
}

static gb_value put(void *self, unsigned thread, gb_value key, gb_value value) {
    (void)thread;
    const peer_map *map = self;
    map_node *node = peer_allocate(sizeof *node);
    node->key = key;
    node->value = value;
    cds_lfht_node_init(&node->link);
    urcu_memb_read_lock();
    struct cds_lfht_node *old =
        cds_lfht_add_replace(map->table, peer_hash(map->dense, key), has_key, &key, &node->link);
    urcu_memb_read_unlock();
    return retire_for_value(old);
}

static gb_value get(void *self, unsigned thread, gb_value key) {
    (void)thread;
    urcu_memb_read_lock();
    struct cds_lfht_node *link = find(self, key);
    gb_value value = link ? node_of(link)->value : GB_NONE;
    urcu_memb_read_unlock();
    return value;
}

/* A node that cannot be deleted may have been replaced, so the key is looked up again. */
static gb_value remove_key(void *self, unsigned thread, gb_value key) {
    (void)thread;
    const peer_map *map = self;
    struct cds_lfht_node *link;
    urcu_memb_read_lock();
    do
        link = find(map, key);
    while (link && cds_lfht_del(map->table, link) != 0);
    urcu_memb_read_unlock();
    return retire_for_value(link);
}

GB_MAP(.name = "urcu-map", .create = create, .destroy = destroy, .put = put, .get = get,
       .remove = remove_key, .summary = "liburcu's rculfhash", .progress = "lock-free",
       .thread_start = thread_start, .thread_stop = thread_stop, .role = "peer");
