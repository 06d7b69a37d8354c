/* A stack whose top values share a cache line with its lock; see hot_line.h. Linearizable and
 * blocking. It allocates nothing after create. Half a line moves at a time, so a depth that hovers
 * does not move values to and fro. */
#include "impls/hot_line.h"

static size_t half_line(const hot_line *stack) {
    return (stack->near_size + 1) / 2;
}

SLOW_PATH line_census spill_lowest(hot_line *stack, line_census now) {
    size_t room = stack->far_size - now.far;
    size_t count = room < half_line(stack) ? room : half_line(stack);
    memcpy(stack->far + now.far, stack->near, count * sizeof(gb_value));
    memmove(stack->near, stack->near + count, (now.near - count) * sizeof(gb_value));
    return (line_census){.near = now.near - count, .far = now.far + count};
}

SLOW_PATH line_census fetch_highest(hot_line *stack, line_census now) {
    size_t count = now.far < half_line(stack) ? now.far : half_line(stack);
    memcpy(stack->near, stack->far + now.far - count, count * sizeof(gb_value));
    return (line_census){.near = count, .far = now.far - count};
}

static bool push(void *self, unsigned thread, gb_value value) {
    (void)thread;
    hot_line *stack = self;
    line_census now = line_lock(stack);
    if (now.near == stack->near_size)
        now = spill_lowest(stack, now);
    bool has_room = now.near < stack->near_size;
    if (has_room)
        stack->near[now.near++] = value;
    line_unlock(stack, now);
    return has_room;
}

static gb_value pop(void *self, unsigned thread) {
    hot_line *stack = self;
    if (line_is_still_empty(stack, thread))
        return GB_NONE;
    line_census now = line_lock(stack);
    if (!now.near && now.far)
        now = fetch_highest(stack, now);
    gb_value value = now.near ? stack->near[--now.near] : GB_NONE;
    line_unlock(stack, now);
    stack->threads[thread].found_none = value == GB_NONE;
    return value;
}

GB_STACK(.name = "line-stack", .create = line_create, .destroy = line_destroy, .push = push,
         .pop = pop, .summary = "the top values in the cache line of their lock");
