/* Other programs, and our own code in a process that may crash or hang. No shell is involved. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* Every child's end is classified here, so that all commands give it the same name. */
typedef enum {
    PROCESS_FINISHED, /* the program exited, or the body returned */
    PROCESS_CRASHED,  /* by a signal of its own making, or by exit() before the body returned */
    PROCESS_HUNG,     /* it had the processor and got nowhere */
    PROCESS_TIMED_OUT,
    PROCESS_OUT_OF_MEMORY,
    PROCESS_DISTURBED, /* by a signal from outside, or the state of the machine */
    PROCESS_NOT_STARTED,
} process_fate;

/* A zeroed one is a success. */
typedef struct {
    process_fate how;
    int code;      /* exit status, signal, 0 or errno */
    char text[88]; /* "crashed (Segmentation fault)" and the like */
} process_end;

static inline bool process_succeeded(process_end end) {
    return end.how == PROCESS_FINISHED && end.code == 0;
}

/* Whether the end says something about the code that ran, and not about its surroundings. */
static inline bool process_is_to_blame(process_end end) {
    return end.how == PROCESS_CRASHED || end.how == PROCESS_HUNG;
}

/* Runs a program in the C locale. *output, which the caller frees, gets both its streams. */
process_end process_run(char *const arguments[], char **output);

/* Forks. The child exits with what `body` returns, and dies with its parent. If it cannot start,
 * the result is negative, and the functions below report that. */
pid_t process_start(int (*body)(void *context), void *context);
/* False if the child is still running after `seconds`. */
bool process_wait(pid_t child, double seconds, process_end *end);
void process_kill(pid_t child);
/* Waits, and kills the child after `seconds`. */
process_end process_finish(pid_t child, double seconds);

/* process_start, then process_finish. */
process_end process_isolate(int (*body)(void *context), void *context, double seconds);
