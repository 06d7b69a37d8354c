/* Compiles a user's plug-in with $CC or $CXX. */
#pragma once

#include "base/failure.h"
#include "base/words.h"

bool is_source_path(const char *path);

/* Starts a command line: the compiler for `source`, its language standard and our header. */
void compile_command(word_list *command, const char *source);

/* Ends the command with the user's flags and `-o output`, and runs it. A failure quotes the
 * compiler. `cflags` may be NULL. */
bool compile_run(word_list *command, const char *cflags, const char *output, failure *why);

/* A new file name in the scratch folder, or NULL. The caller frees it. */
char *compile_output_path(const char *extension, failure *why);

/* The optimised shared object for `source`, or NULL. The caller frees the name. */
char *compile_plugin(const char *source, const char *cflags, failure *why);
