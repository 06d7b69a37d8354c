#include "catalogue/compile.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/paths.h"
#include "base/process.h"
#include "base/text.h"

static bool is_cpp_path(const char *path) {
    return text_ends_with(path, ".cpp") || text_ends_with(path, ".cc") ||
           text_ends_with(path, ".cxx");
}

bool is_source_path(const char *path) {
    return text_ends_with(path, ".c") || is_cpp_path(path);
}

void compile_command(word_list *command, const char *source) {
    bool cpp = is_cpp_path(source);
    const char *chosen = getenv(cpp ? "CXX" : "CC");
    words_add_split(command, chosen ? chosen : "");
    if (!command->count)
        words_add(command, cpp ? "c++" : "cc");
    words_add_split(command, cpp ? "-std=gnu++20"
                                 : "-std=gnu11 -Werror=implicit-function-declaration "
                                   "-Werror=incompatible-pointer-types");
    words_add_split(command, "-g -fPIC -pthread -I");
    char *include = share_path("include");
    words_add(command, include);
    free(include);
}

/* From the first error on: what precedes it is warnings, which could crowd it out. */
static const char *from_first_error(const char *diagnostics) {
    const char *error = strstr(diagnostics, "error:");
    while (error && error > diagnostics && error[-1] != '\n')
        error--;
    return error && !strstr(error, "ld returned") ? error : diagnostics;
}

bool compile_run(word_list *command, const char *cflags, const char *output, failure *why) {
    if (cflags && !words_add_split(command, cflags))
        return fail_with(why, "--cflags has an unclosed quote");
    words_add(command, "-o");
    words_add(command, output);
    char *diagnostics;
    process_end end = process_run(command->items, &diagnostics);
    if (end.how == PROCESS_NOT_STARTED)
        failure_set(why, "cannot run the compiler '%s': %s", command->items[0], strerror(end.code));
    else if (!process_succeeded(end))
        failure_set(why, "it does not compile:\n%s", from_first_error(diagnostics));
    free(diagnostics);
    return process_succeeded(end);
}

char *compile_output_path(const char *extension, failure *why) {
    static unsigned outputs;
    const char *folder = scratch_folder(why);
    return folder ? text_format("%s/plugin-%d-%u.%s", folder, getpid(), outputs++, extension)
                  : NULL;
}

char *compile_plugin(const char *source, const char *cflags, failure *why) {
    char *library = compile_output_path("so", why);
    if (!library)
        return NULL;
    word_list command = {0};
    compile_command(&command, source);
    /* The last two make a plug-in's calls to itself as direct as a built-in's. */
    words_add_split(&command, "-O2 -shared -fno-semantic-interposition -Wl,-Bsymbolic");
#ifdef __x86_64__
    words_add(&command, "-mcx16");
#endif
    words_add(&command, source);
    words_add_split(&command, "-latomic -lm");
    bool compiled = compile_run(&command, cflags, library, why);
    words_free(&command);
    if (compiled)
        return library;
    free(library);
    return NULL;
}
