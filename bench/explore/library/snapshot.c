#include "explore/library/snapshot.h"

#include <string.h>

#include "base/memory.h"
#include "explore/library/library.h"

typedef struct span {
    void *start;
    size_t size;
} span;

static void save_span(void *start, size_t size, void *context) {
    snapshot *out = context;
    if (!size)
        return;
    out->spans = reserve(out->spans, &out->span_capacity, out->span_count + 1, sizeof(span));
    out->spans[out->span_count++] = (span){start, size};
    out->bytes = reserve(out->bytes, &out->capacity, out->size + size, 1);
    memcpy(out->bytes + out->size, start, size);
    out->size += size;
}

void snapshot_take(snapshot *out) {
    out->span_count = out->size = 0;
    library_visit_state(save_span, out);
}

void snapshot_restore(const snapshot *taken) {
    const char *from = taken->bytes;
    for (const span *each = taken->spans; each < taken->spans + taken->span_count; each++) {
        memcpy(each->start, from, each->size);
        from += each->size;
    }
}
