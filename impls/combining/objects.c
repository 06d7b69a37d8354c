/* Flat combining around the same sequential structures that the references lock. */
#include "impls/combining/flat_combining.h"
#include "refs/counter.h"
#include "refs/map.h"
#include "refs/queue.h"
#include "refs/set.h"
#include "refs/stack.h"

COMBINING_CREATE(create_stack, sequential_stack);
COMBINING_METHOD_1(bool, push, STACK_PUSH);
COMBINING_METHOD_0(gb_value, pop, STACK_POP);
GB_STACK(.name = "fc-stack", .create = create_stack, .destroy = combining_destroy, .push = push,
         .pop = pop, .summary = "flat combining around a growing array");

COMBINING_CREATE(create_queue, sequential_queue);
COMBINING_METHOD_1(bool, enqueue, QUEUE_ENQUEUE);
COMBINING_METHOD_0(gb_value, dequeue, QUEUE_DEQUEUE);
COMBINING_METHOD_0(gb_value, size, QUEUE_SIZE);
GB_QUEUE(.name = "fc-queue", .create = create_queue, .destroy = combining_destroy,
         .enqueue = enqueue, .dequeue = dequeue, .size = size,
         .summary = "flat combining around a growing ring");

COMBINING_CREATE(create_map, sequential_hash_map);
COMBINING_METHOD_2(gb_value, put, MAP_PUT);
COMBINING_METHOD_1(gb_value, get, MAP_GET);
COMBINING_METHOD_1(gb_value, remove_entry, MAP_REMOVE);
COMBINING_METHOD_1(bool, has, MAP_HAS);
COMBINING_METHOD_2(gb_value, put_if_absent, MAP_PUT_IF_ABSENT);
GB_MAP(.name = "fc-map", .create = create_map, .destroy = combining_destroy, .put = put, .get = get,
       .remove = remove_entry, .has = has, .put_if_absent = put_if_absent,
       .summary = "flat combining around a hash table");

COMBINING_CREATE(create_set, sequential_hash_set);
COMBINING_METHOD_1(bool, add, SET_ADD);
COMBINING_METHOD_1(bool, remove_key, SET_REMOVE);
COMBINING_METHOD_1(bool, contains, SET_CONTAINS);
COMBINING_METHOD_2(gb_value, count_range, SET_COUNT_RANGE);
GB_SET(.name = "fc-set", .create = create_set, .destroy = combining_destroy, .add = add,
       .remove = remove_key, .contains = contains, .count_range = count_range,
       .summary = "flat combining around a hash table");

COMBINING_CREATE(create_counter, sequential_counter);
COMBINING_METHOD_0(gb_value, increment, COUNTER_INCREMENT);
COMBINING_METHOD_0(gb_value, read_count, COUNTER_READ);
GB_COUNTER(.name = "fc-counter", .create = create_counter, .destroy = combining_destroy,
           .increment = increment, .read = read_count,
           .summary = "flat combining around an integer");
