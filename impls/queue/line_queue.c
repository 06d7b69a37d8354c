/* A queue whose oldest values share a cache line with its lock; see hot_line.h. Linearizable and
 * blocking. It allocates nothing after create. A value enters the line directly only if the array,
 * a ring, is empty, so every value in the line is older than any in the array. */
#include "impls/hot_line.h"

static gb_value *far_slot(hot_line *queue, size_t position) {
    return &queue->far[position & (queue->far_size - 1)];
}

SLOW_PATH line_census fetch_oldest(hot_line *queue, line_census now) {
    size_t count = now.far < queue->near_size ? now.far : queue->near_size;
    for (size_t i = 0; i < count; i++)
        queue->near[i] = *far_slot(queue, now.far_front + i);
    return (line_census){count, now.far - count, (now.far_front + count) & (queue->far_size - 1)};
}

static bool enqueue(void *self, unsigned thread, gb_value value) {
    (void)thread;
    hot_line *queue = self;
    line_census now = line_lock(queue);
    bool has_room = now.far < queue->far_size;
    if (!now.far && now.near < queue->near_size)
        queue->near[now.near++] = value;
    else if (has_room)
        *far_slot(queue, now.far_front + now.far++) = value;
    line_unlock(queue, now);
    return has_room;
}

static gb_value dequeue(void *self, unsigned thread) {
    hot_line *queue = self;
    if (line_is_still_empty(queue, thread))
        return GB_NONE;
    line_census now = line_lock(queue);
    if (!now.near && now.far)
        now = fetch_oldest(queue, now);
    gb_value value = GB_NONE;
    if (now.near) {
        value = queue->near[0];
        now.near--;
        for (size_t i = 0; i < now.near; i++)
            queue->near[i] = queue->near[i + 1];
    }
    line_unlock(queue, now);
    queue->threads[thread].found_none = value == GB_NONE;
    return value;
}

GB_QUEUE(.name = "line-queue", .create = line_create, .destroy = line_destroy, .enqueue = enqueue,
         .dequeue = dequeue, .summary = "the oldest values in the cache line of their lock");
