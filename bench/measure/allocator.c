#include "measure/allocator.h"

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

#define JEMALLOC_LIBRARY "libjemalloc.so.2"
#define USERS_PRELOAD "GRAINBENCH_USERS_PRELOAD" /* set only across the restart */

typedef int jemalloc_control(const char *name, void *old, size_t *old_size, void *new, size_t size);

static uint64_t jemalloc_allocated(jemalloc_control *control) {
    uint64_t bytes = 0;
    control("thread.allocated", &bytes, &(size_t){sizeof bytes}, NULL, 0);
    return bytes;
}

/* Being loaded is not enough: another library may come before it. */
static bool jemalloc_serves(const char **version) {
    jemalloc_control *control = (jemalloc_control *)dlsym(RTLD_DEFAULT, "mallctl");
    if (!control || control("version", version, &(size_t){sizeof *version}, NULL, 0) != 0)
        return false;
    uint64_t before = jemalloc_allocated(control);
    void *volatile probe = malloc(1);
    free(probe);
    return jemalloc_allocated(control) > before;
}

static const char *library_of(const char *symbol) {
    Dl_info found;
    return dladdr(dlsym(RTLD_DEFAULT, symbol), &found) ? basename(found.dli_fname) : "";
}

allocator allocator_in_use(void) {
    allocator found = {ALLOCATOR_SYSTEM, ""};
    const char *version = "";
    char libc[32] = "libc";
    if (dlsym(RTLD_DEFAULT, "__sanitizer_get_allocated_size")) {
        found = (allocator){ALLOCATOR_SANITIZER, "sanitizer"};
    } else if (jemalloc_serves(&version)) {
        found.kind = ALLOCATOR_JEMALLOC;
        snprintf(found.name, sizeof found.name, "jemalloc %.*s", (int)strcspn(version, "-"),
                 version);
    } else if (!text_equal(library_of("malloc"), library_of("getpid"))) {
        found.kind = ALLOCATOR_OTHER;
        snprintf(found.name, sizeof found.name, "%s", library_of("malloc"));
    } else {
        confstr(_CS_GNU_LIBC_VERSION, libc, sizeof libc);
        snprintf(found.name, sizeof found.name, "system (%s)", libc);
    }
    return found;
}

static void restore_environment(const char *users_preload) {
    if (*users_preload)
        setenv("LD_PRELOAD", users_preload, true);
    else
        unsetenv("LD_PRELOAD");
    unsetenv(USERS_PRELOAD);
}

/* The binary is not linked with jemalloc, since a linked allocator could not be left out again. */
static void restart(char **line) {
    const char *users_preload = getenv("LD_PRELOAD");
    char *preload = text_format(JEMALLOC_LIBRARY " %s", users_preload ? users_preload : "");
    char *program = realpath("/proc/self/exe", NULL);
    if (program && setenv(USERS_PRELOAD, users_preload ? users_preload : "", true) == 0 &&
        setenv("LD_PRELOAD", preload, true) == 0)
        execv(program, line);
    free(program);
    free(preload);
}

allocator restart_under_jemalloc(char **line) {
    allocator serving = allocator_in_use();
    if (!getenv(USERS_PRELOAD) && serving.kind == ALLOCATOR_SYSTEM)
        restart(line);
    const char *users_preload = getenv(USERS_PRELOAD);
    if (users_preload)
        restore_environment(users_preload);
    return serving;
}
