#include "base/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/audit.h"
#include "base/clock.h"
#include "base/memory.h"
#include "base/system_files.h"
#include "base/text.h"
#include "base/words.h"

/* What a forked child leaves for its parent, in shared memory. */
typedef struct {
    bool returned, allocation_failed;
} last_words;

typedef struct {
    pid_t id;
    unsigned long earlier_memory_kills;
    last_words *words; /* NULL for another program */
} child_record;

/* The forked children that have not been reaped. One thread starts and reaps them all. */
static child_record *children;
static size_t child_count, child_capacity;
static last_words *own_words;
static struct sigaction earlier_actions[NSIG];

/* How many processes the kernel has killed for want of memory since it started. */
static unsigned long memory_kills(void) {
    return strtoul(system_read("/proc/vmstat", "oom_kill ").text, NULL, 10);
}

__attribute__((format(printf, 3, 4))) static process_end ended(process_fate how, int code,
                                                               const char *format, ...) {
    process_end end = {.how = how, .code = code};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(end.text, sizeof end.text, format, arguments);
    va_end(arguments);
    return end;
}

static process_end not_started(int error) {
    return ended(PROCESS_NOT_STARTED, error, "could not be started (%s)", strerror(error));
}

/* From a user, a batch system or a limit on CPU time. */
static bool comes_from_outside(int signal_number) {
    return signal_number == SIGKILL || signal_number == SIGTERM || signal_number == SIGINT ||
           signal_number == SIGHUP || signal_number == SIGQUIT || signal_number == SIGXCPU;
}

static process_end classify(const child_record *child, int status) {
    last_words words = child->words ? *child->words : (last_words){.returned = true};
    bool exited = WIFEXITED(status);
    int code = exited ? WEXITSTATUS(status) : WTERMSIG(status);
    if (exited && words.returned)
        return ended(PROCESS_FINISHED, code, "exited with status %d", code);
    if (words.allocation_failed ||
        (!exited && code == SIGKILL && memory_kills() > child->earlier_memory_kills))
        return ended(PROCESS_OUT_OF_MEMORY, code, "ran out of memory");
    if (exited)
        return ended(PROCESS_CRASHED, code, "exited with status %d", code);
    if (comes_from_outside(code))
        return ended(PROCESS_DISTURBED, code, "was stopped from outside (%s)", strsignal(code));
    return ended(PROCESS_CRASHED, code, "crashed (%s)", strsignal(code));
}

/* False if the child is still running, which needs WNOHANG among the options. */
static bool reap(const child_record *child, int options, process_end *end) {
    int status = 0;
    pid_t reaped;
    while ((reaped = waitpid(child->id, &status, options)) < 0 && errno == EINTR)
        continue;
    if (reaped)
        *end = reaped < 0 ? not_started(errno) : classify(child, status);
    return reaped != 0;
}

static bool reap_forked(pid_t id, int options, process_end *end) {
    if (id < 0) {
        *end = not_started(-id);
        return true;
    }
    size_t index = 0;
    while (index < child_count && children[index].id != id)
        index++;
    assert(index < child_count);
    if (!reap(&children[index], options, end))
        return false;
    free_shared(children[index].words, sizeof(last_words));
    children[index] = children[--child_count];
    return true;
}

static char *read_to_end(int descriptor) {
    char *text = NULL;
    size_t length = 0, capacity = 0;
    for (;;) {
        text = reserve(text, &capacity, length + 4097, 1);
        ssize_t got = read(descriptor, text + length, capacity - length - 1);
        if (got > 0)
            length += (size_t)got;
        else if (got == 0 || errno != EINTR)
            break;
    }
    text[length] = '\0';
    return text;
}

static int spawn_in_c_locale(pid_t *child, char *const arguments[], int output) {
    word_list environment = {0};
    words_add(&environment, "LC_ALL=C");
    for (char **entry = environ; *entry; entry++)
        if (!text_starts_with(*entry, "LC_ALL="))
            words_add(&environment, *entry);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
    int error = posix_spawnp(child, arguments[0], &actions, NULL, arguments, environment.items);
    posix_spawn_file_actions_destroy(&actions);
    words_free(&environment);
    return error;
}

process_end process_run(char *const arguments[], char **output) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        process_end end = not_started(errno);
        *output = allocate(1, 1);
        return end;
    }
    child_record child = {.earlier_memory_kills = memory_kills()};
    int error = spawn_in_c_locale(&child.id, arguments, ends[1]);
    close(ends[1]);
    *output = read_to_end(ends[0]);
    close(ends[0]);
    process_end end = not_started(error);
    if (!error)
        reap(&child, 0, &end);
    return end;
}

/* Code that does not check for NULL faults just after the allocation, and code that does aborts.
 * The signal then takes its usual course; a fault does so by happening again. */
static void note_failed_allocation(int number, siginfo_t *details, void *context) {
    (void)context;
    own_words->allocation_failed = errno == ENOMEM;
    sigaction(number, &earlier_actions[number], NULL);
    if (details->si_code <= 0)
        raise(number);
}

static void become_child(pid_t parent, last_words *words) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(EXIT_FAILURE);
    const struct sigaction noting = {.sa_sigaction = note_failed_allocation,
                                     .sa_flags = SA_SIGINFO | SA_ONSTACK};
    if (!own_words) { /* a child's child keeps the handlers that it inherits */
        sigaction(SIGSEGV, &noting, &earlier_actions[SIGSEGV]);
        sigaction(SIGABRT, &noting, &earlier_actions[SIGABRT]);
    }
    own_words = words;
    child_count = 0;
    errno = 0;
}

pid_t process_start(int (*body)(void *context), void *context) {
    child_record child = {.earlier_memory_kills = memory_kills(),
                          .words = allocate_shared(sizeof(last_words))};
    fflush(NULL);
    pid_t parent = getpid();
    child.id = fork();
    if (child.id == 0) {
        become_child(parent, child.words);
        int status = body(context);
        fflush(NULL);
        child.words->returned = true;
        _exit(status);
    }
    if (child.id < 0) {
        int error = errno;
        free_shared(child.words, sizeof(last_words));
        return -error;
    }
    children = reserve(children, &child_capacity, child_count + 1, sizeof *children);
    children[child_count++] = child;
    return child.id;
}

bool process_wait(pid_t child, double seconds, process_end *end) {
    double deadline = now_seconds() + seconds;
    for (long nap = 100000; !reap_forked(child, WNOHANG, end); nap *= nap < 4000000 ? 2 : 1) {
        if (now_seconds() >= deadline)
            return false;
        nanosleep(&(struct timespec){.tv_nsec = nap}, NULL);
    }
    return true;
}

void process_kill(pid_t child) {
    if (child > 0)
        kill(child, SIGKILL);
    reap_forked(child, 0, &(process_end){0});
}

process_end process_finish(pid_t child, double seconds) {
    process_end end = {PROCESS_TIMED_OUT, 0, "did not finish in time"};
    if (!process_wait(child, seconds, &end))
        process_kill(child);
    return end;
}

process_end process_isolate(int (*body)(void *context), void *context, double seconds) {
    return process_finish(process_start(body, context), seconds);
}
