#include "base/large.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/system_files.h"

enum { HUGE_PAGE = 2 << 20 };

void *allocate_large(size_t count, size_t size) {
    char *memory = allocate(count, size);
    size_t skipped = -(uintptr_t)memory % HUGE_PAGE;
    if (count * size >= skipped + HUGE_PAGE)
        madvise(memory + skipped, (count * size - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    return memory;
}

static size_t lower_to_file(size_t ceiling, const char *path) {
    size_t stated = strtoull(system_read(path, "").text, NULL, 10);
    return stated && stated < ceiling ? stated : ceiling;
}

static size_t lower_to_limit(size_t ceiling, unsigned resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur < ceiling ? limit.rlim_cur : ceiling;
}

size_t memory_ceiling(void) {
    static _Thread_local size_t ceiling;
    if (!ceiling) {
        ceiling = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
        ceiling = lower_to_file(ceiling, "/sys/fs/cgroup/memory.max");
        ceiling = lower_to_file(ceiling, "/sys/fs/cgroup/memory/memory.limit_in_bytes");
        ceiling = lower_to_limit(lower_to_limit(ceiling, RLIMIT_AS), RLIMIT_DATA);
    }
    return ceiling;
}
