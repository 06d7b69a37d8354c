#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "catalogue/compile.h"
#include "catalogue/registry.h"
#include "catalogue/starter.h"
#include "cli/command.h"
#include "types/user/user_type.h"

enum { NAME_ROOM = 64 };

/* Leaves *found NULL for an object with methods of its own. */
static bool find_type(const char *name, const object_type **found, failure *why) {
    suggestion nearest = {.typed = name};
    if (suggestion_offer(&nearest, USER_TYPE_REGISTRATION))
        return true;
    for (*found = type_first(); *found; *found = (*found)->next)
        if ((*found)->starter && suggestion_offer(&nearest, (*found)->name))
            return true;
    return fail_with(why, "new cannot write a '%s' (it writes %s)%s", name, nearest.offered,
                     suggestion_text(&nearest));
}

/* dir/my_stack.c gives my-stack. */
static void name_after_file(char name[NAME_ROOM], const char *path, const char *kind) {
    const char *slash = strrchr(path, '/'), *end = strrchr(path, '.');
    size_t length = 0;
    for (const char *next = slash ? slash + 1 : path; next < end && length + 1 < NAME_ROOM; next++)
        if (isalnum((unsigned char)*next))
            name[length++] = *next;
        else if (length && name[length - 1] != '-')
            name[length++] = '-';
    name[length && name[length - 1] == '-' ? length - 1 : length] = '\0';
    if (!*name || type_named(name) || text_equal(name, kind) ||
        object_list_find(registry_builtins(), name))
        snprintf(name, NAME_ROOM, "my-%s", kind);
}

static bool write_plugin(const arguments *given, failure *why) {
    if (given->operand_count != 2)
        return fail_with(why, "new wants a type and a file, as in `grainbench new stack mine.c`");
    const char *path = given->operands[1], *kind = given->operands[0];
    const object_type *type = NULL;
    if (!find_type(kind, &type, why))
        return false;
    if (!is_source_path(path))
        return fail_with(why, "%s: a plug-in's source ends in .c or .cpp", path);
    FILE *file = fopen(path, "wx");
    if (!file)
        return fail_with(why, "%s: %s", path,
                         errno == EEXIST ? "it exists, and new never overwrites" : strerror(errno));
    char name[NAME_ROOM];
    name_after_file(name, path, kind);
    starter_write(file, type, name);
    bool failed = ferror(file);
    if (fclose(file) != 0 || failed) {
        failure_set(why, "cannot write %s: %s", path, strerror(errno));
        remove(path);
        return false;
    }
    printf("Wrote the %s '%s' to %s. Give that file to `grainbench refine` to check it.\n", kind,
           name, path);
    return true;
}

static int run(const arguments *given) {
    failure why;
    return write_plugin(given, &why) ? EXIT_OK : refuse(&why);
}

static command new_command = {
    .name = "new",
    .position = 15,
    .operands = "TYPE FILE",
    .summary = "Write a working plug-in to start from",
    .examples = "grainbench new stack my_stack.c\ngrainbench new map my_map.cpp\n"
                "grainbench new object my_object.c",
    .run = run,
};
REGISTER_COMMAND(new_command);
