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

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"

void words_add(word_list *words, const char *word) {
    words->items = reserve(words->items, &words->capacity, words->count + 2, sizeof *words->items);
    words->items[words->count++] = text_format("%s", word);
    words->items[words->count] = NULL;
}

void words_add_format(word_list *words, const char *format, ...) {
    char *word;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&word, format, arguments) < 0)
        abort();
    va_end(arguments);
    words_add(words, word);
    free(word);
}

bool words_add_split(word_list *words, const char *text) {
    char *word = allocate(strlen(text) + 1, 1);
    char quote = 0;
    while (*(text += strspn(text, " \t\n"))) {
        size_t length = 0;
        for (; *text && (quote || !strchr(" \t\n", *text)); text++) {
            if (*text == quote)
                quote = 0;
            else if (!quote && (*text == '"' || *text == '\''))
                quote = *text;
            else if (*text == '\\' && quote != '\'' && text[1])
                word[length++] = *++text;
            else
                word[length++] = *text;
        }
        word[length] = '\0';
        words_add(words, word);
    }
    free(word);
    return !quote;
}

void words_free(word_list *words) {
    for (size_t i = 0; i < words->count; i++)
        free(words->items[i]);
    free(words->items);
    *words = (word_list){0};
}

char *process_describe(process_end end) {
    switch (end.how) {
    case PROCESS_EXITED:
        return text_format("exited with status %d", end.code);
    case PROCESS_SIGNALLED:
        return text_format("crashed (%s)", strsignal(end.code));
    case PROCESS_TIMED_OUT:
        return text_format("did not finish in time");
    default:
        return text_format("could not be started (%s)", strerror(end.code));
    }
}

static process_end end_from_status(int status) {
    return WIFSIGNALED(status) ? (process_end){PROCESS_SIGNALLED, WTERMSIG(status)}
                               : (process_end){PROCESS_EXITED, WEXITSTATUS(status)};
}

static process_end reap(pid_t child) {
    int status = 0;
    while (waitpid(child, &status, 0) < 0)
        if (errno != EINTR)
            return (process_end){PROCESS_NOT_STARTED, errno};
    return end_from_status(status);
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
        process_end end = {PROCESS_NOT_STARTED, errno};
        *output = allocate(1, 1);
        return end;
    }
    pid_t child;
    int error = spawn_in_c_locale(&child, arguments, ends[1]);
    close(ends[1]);
    *output = read_to_end(ends[0]);
    close(ends[0]);
    return error ? (process_end){PROCESS_NOT_STARTED, error} : reap(child);
}

pid_t process_start(int (*body)(void *context), void *context) {
    fflush(NULL);
    pid_t parent = getpid(), child = fork();
    if (child != 0)
        return child;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(EXIT_FAILURE);
    int status = body(context);
    fflush(NULL);
    _exit(status);
}

bool process_wait(pid_t child, double seconds, process_end *end) {
    double deadline = now_seconds() + seconds;
    for (long nap = 100000;; nap = nap < 4000000 ? nap * 2 : nap) {
        int status = 0;
        pid_t ended = waitpid(child, &status, WNOHANG);
        if (ended != 0) {
            *end = ended > 0 ? end_from_status(status) : (process_end){PROCESS_NOT_STARTED, errno};
            return true;
        }
        if (now_seconds() >= deadline)
            return false;
        nanosleep(&(struct timespec){.tv_nsec = nap}, NULL);
    }
}

void process_kill(pid_t child) {
    kill(child, SIGKILL);
    reap(child);
}

process_end process_isolate(int (*body)(void *context), void *context, double seconds) {
    pid_t child = process_start(body, context);
    if (child < 0)
        return (process_end){PROCESS_NOT_STARTED, errno};
    process_end end = {PROCESS_TIMED_OUT, 0};
    if (!process_wait(child, seconds, &end))
        process_kill(child);
    return end;
}
