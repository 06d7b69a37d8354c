/* Other programs, and our own code in a process that may crash or hang. No shell is involved. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

typedef struct {
    char **items; /* ends with NULL once anything is added */
    size_t count, capacity;
} word_list;

void words_add(word_list *words, const char *word);
__attribute__((format(printf, 2, 3))) void words_add_format(word_list *words, const char *format,
                                                            ...);
/* Splits at blanks, honouring quotes and backslashes. False on an unclosed quote. */
bool words_add_split(word_list *words, const char *text);
void words_free(word_list *words);

typedef struct {
    enum { PROCESS_EXITED, PROCESS_SIGNALLED, PROCESS_TIMED_OUT, PROCESS_NOT_STARTED } how;
    int code; /* exit status, signal, 0 or errno */
} process_end;

static inline bool process_succeeded(process_end end) {
    return end.how == PROCESS_EXITED && end.code == 0;
}

/* "crashed (Segmentation fault)" and the like; the caller frees it. */
char *process_describe(process_end end);

/* Runs a program in the C locale. *output, which the caller frees, gets both its streams. */
process_end process_run(char *const arguments[], char **output);

/* Forks. The child exits with what `body` returns, and dies with its parent. -1 on failure. */
pid_t process_start(int (*body)(void *context), void *context);
/* False if the child is still running after `seconds`. */
bool process_wait(pid_t child, double seconds, process_end *end);
void process_kill(pid_t child);

/* process_start, then a wait that kills the child after `seconds`. */
process_end process_isolate(int (*body)(void *context), void *context, double seconds);
