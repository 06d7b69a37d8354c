#include "explore/instrument/unseen.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/process.h"
#include "base/text.h"

static bool starts_with_any(const char *text, const char *const starts[], size_t count) {
    for (size_t i = 0; i < count; i++)
        if (text_starts_with(text, starts[i]))
            return true;
    return false;
}

static bool has_memory_operand(const char *instruction) {
    return strpbrk(instruction, "([");
}

bool is_atomic_instruction(const char *instruction) {
    static const char *const always[] = {"lock", "mfence", "dmb",  "dsb", "ldar", "ldax", "ldxr",
                                         "stlr", "stlx",   "stxr", "cas", "swp",  "ldadd"};
    return starts_with_any(instruction, always, COUNT_OF(always)) ||
           (text_starts_with(instruction, "xchg") && has_memory_operand(instruction));
}

/* On aarch64 clang reports a load, and then also makes it, into the register that keeps nothing. */
static bool is_discarded_load(const char *instruction) {
    return text_starts_with(instruction, "ldar") && strstr(instruction, "zr, [");
}

bool check_machine_code(const char *library_path, failure *why) {
    char *command[] = {"objdump", "-d", "-C", "--no-show-raw-insn", (char *)library_path, NULL},
         *listing;
    bool clear =
        process_succeeded(process_run(command, &listing)) ||
        fail_with(why, "objdump, from binutils, is needed to check the instrumented build");
    const char *function = "";
    /* clang reports a 16-byte load, and then also makes it, with cmpxchg16b, for nothing. */
    bool reports_wide_loads = false;
    for (char *rest = listing, *line; clear && (line = strsep(&rest, "\n"));) {
        const char *instruction = strstr(line, ":\t");
        if (text_ends_with(line, ">:") && strchr(line, '<')) {
            line[strlen(line) - 2] = '\0';
            function = strchr(line, '<') + 1;
            reports_wide_loads = false;
        } else if (strstr(line, "<__tsan_atomic128_load")) {
            reports_wide_loads = true;
        } else if (instruction && is_atomic_instruction(instruction + 2) &&
                   !is_discarded_load(instruction + 2) &&
                   !(reports_wide_loads && strstr(instruction, "cmpxchg16b"))) {
            clear =
                fail_with(why, "%.200s has an atomic instruction that is not instrumented (`%s`)",
                          function, instruction + 2);
        }
    }
    free(listing);
    return clear;
}

/* The map starts with the archive members that were linked, each as ARCHIVE.a(MEMBER). */
bool check_link_map(const char *map_path, failure *why) {
    static const char *const toolchain[] = {"libgcc", "libc_nonshared", "libclang_rt", "libssp"};
    FILE *map = fopen(map_path, "r");
    if (!map)
        return fail_with(why, "cannot read the linker's map");
    char *line = NULL;
    size_t capacity = 0;
    bool clear = true;
    while (clear && getline(&line, &capacity, map) > 0) {
        char *member = strstr(line, ".a(");
        if (!member || *line == ' ')
            continue;
        member[2] = '\0';
        if (!starts_with_any(basename(line), toolchain, COUNT_OF(toolchain)))
            clear = fail_with(why, "it calls %s, which is not instrumented", basename(line));
    }
    free(line);
    fclose(map);
    return clear;
}
