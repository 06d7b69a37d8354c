/* The source is preprocessed as for the measured build, with no sanitizer, so that it takes the
 * same branches. Only then is it instrumented, and compiled as far as assembly, which can be read.
 */
#include "explore/instrument/unit.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/paths.h"
#include "base/text.h"
#include "catalogue/compile.h"
#include "explore/instrument/source.h"
#include "explore/instrument/unreported.h"

#if defined(__x86_64__)
#define MACHINE_FLAGS "-mcx16"
#define GCC_FLAGS "-mno-red-zone -mtls-dialect=gnu --param=tsan-distinguish-volatile=1"
#define CLANG_FLAGS "-mno-red-zone -mllvm -tsan-distinguish-volatile"
#elif defined(__aarch64__)
#define MACHINE_FLAGS ""
#define GCC_FLAGS "-mtls-dialect=trad"
#define CLANG_FLAGS "-femulated-tls" /* its only dialect uses the real thread pointer */
#else
#define MACHINE_FLAGS ""
#define GCC_FLAGS ""
#define CLANG_FLAGS ""
#endif

void add_shared_file(word_list *command, const char *prefix, const char *name) {
    char *relative = text_format("explore/%s", name), *path = share_path(relative);
    words_add_format(command, "%s%s", prefix, path);
    free(path);
    free(relative);
}

FILE *scratch_file_create(const char *extension, word_list *paths, failure *why) {
    char *path = compile_output_path(extension, why);
    FILE *file = path ? fopen(path, "w") : NULL;
    if (file)
        words_add(paths, path);
    else if (path)
        failure_set(why, "cannot write %s: %s", path, strerror(errno));
    free(path);
    return file;
}

bool scratch_file_close(FILE *file, failure *why) {
    bool written = !ferror(file);
    return (fclose(file) == 0 && written) ||
           fail_with(why, "cannot write to the scratch folder: %s", strerror(errno));
}

/* Reads the file and removes it. NULL if it is not there. */
static char *take_text(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file)
        return NULL;
    char *text = NULL;
    size_t size;
    FILE *copy = open_memstream(&text, &size);
    for (int byte; copy && (byte = getc_unlocked(file)) != EOF;)
        putc_unlocked(byte ? byte : ' ', copy);
    if (copy)
        fclose(copy);
    fclose(file);
    unlink(path);
    return text;
}

/* Returns what the compiler wrote. */
static char *run_compiler(word_list *command, failure *why) {
    char *path = compile_output_path("out", why);
    bool ran = path && compile_run(command, NULL, path, why);
    char *text = ran ? take_text(path) : NULL;
    if (ran && !text)
        failure_set(why, "the compiler wrote nothing");
    words_free(command);
    free(path);
    return text;
}

static bool is_cpp(const char *source) {
    return !text_ends_with(source, ".c") && !text_ends_with(source, ".h");
}

static void begin_command(word_list *command, const char *source) {
    compile_command(command, is_cpp(source) ? ".cpp" : ".c");
    words_add_split(command, "-w -O2 " MACHINE_FLAGS);
}

static char *preprocess(const char *source, const word_list *flags, failure *why) {
    word_list command = {0};
    begin_command(&command, source);
    for (size_t i = 0; i < flags->count; i++)
        words_add(&command, flags->items[i]);
    words_add_split(&command, "-E -DGB_INSTRUMENTED -include");
    add_shared_file(&command, "", "prelude.h");
    if (!is_source_path(source))
        words_add_split(&command, is_cpp(source) ? "-x c++" : "-x c");
    words_add(&command, source);
    return run_compiler(&command, why);
}

/* Such flags could turn instrumentation off, or reach a thread's variables without a call. */
static bool is_overruled(const char *flag) {
    return text_starts_with(flag, "-fsanitize") || text_starts_with(flag, "-fno-sanitize") ||
           text_starts_with(flag, "-mtls-dialect") || text_starts_with(flag, "-ftls-model");
}

typedef struct {
    const char *source;
    const word_list *flags;
    bool is_clang;
} unit;

static word_list instrumenting_command(const unit *compiled) {
    word_list command = {0};
    begin_command(&command, compiled->source);
    for (size_t i = 0; i < compiled->flags->count; i++)
        if (!is_overruled(compiled->flags->items[i]))
            words_add(&command, compiled->flags->items[i]);
    add_shared_file(&command, "@", "common.flags");
    add_shared_file(&command, "@", compiled->is_clang ? "clang.flags" : "gcc.flags");
    words_add_split(&command, compiled->is_clang ? CLANG_FLAGS : GCC_FLAGS);
    words_add_split(&command, "-fno-lto -S -x none");
    return command;
}

/* Ends the command with the file that was just written, if it could be made, and runs it. */
static char *compile_file(word_list *command, FILE *input, failure *why) {
    if (input && scratch_file_close(input, why))
        return run_compiler(command, why);
    words_free(command);
    return NULL;
}

static char *instrument(const unit *compiled, const char *preprocessed, const char *flag,
                        failure *why) {
    word_list command = instrumenting_command(compiled);
    words_add(&command, flag);
    FILE *exposed = scratch_file_create(is_cpp(compiled->source) ? "ii" : "i", &command, why);
    if (exposed)
        source_expose(preprocessed, exposed);
    return compile_file(&command, exposed, why);
}

static char *compile_with_gcc(const unit *compiled, const char *preprocessed, char **caveat,
                              failure *why) {
    char *dump_path = compile_output_path("dump", why);
    if (!dump_path)
        return NULL;
    char *dump_flag = text_format("-fdump-tree-optimized=%s", dump_path);
    char *assembly = instrument(compiled, preprocessed, dump_flag, why);
    char *dump = take_text(dump_path);
    *caveat = assembly && dump ? unreported_by_gcc(dump, assembly) : NULL;
    free(dump);
    free(dump_flag);
    free(dump_path);
    return assembly;
}

/* In two halves, since clang cannot write its intermediate code on the way. */
static char *compile_with_clang(const unit *compiled, const char *preprocessed, char **caveat,
                                failure *why) {
    char *code = instrument(compiled, preprocessed, "-emit-llvm", why);
    if (!code)
        return NULL;
    *caveat = unreported_by_clang(code);
    word_list command = instrumenting_command(compiled);
    words_add_split(&command, "-Xclang -disable-llvm-passes");
    FILE *input = scratch_file_create("ll", &command, why);
    if (input)
        fputs(code, input);
    free(code);
    return compile_file(&command, input, why);
}

char *unit_compile(const char *source, const word_list *flags, word_list *caveats, failure *why) {
    char *preprocessed = preprocess(source, flags, why), *caveat = NULL;
    if (!preprocessed)
        return NULL;
    const unit compiled = {source, flags, strstr(preprocessed, "gb_note_weak_cas")}; /* prelude.h */
    char *assembly = compiled.is_clang ? compile_with_clang(&compiled, preprocessed, &caveat, why)
                                       : compile_with_gcc(&compiled, preprocessed, &caveat, why);
    if (caveat)
        words_add(caveats, caveat);
    free(caveat);
    free(preprocessed);
    return assembly;
}
