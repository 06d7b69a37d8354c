#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/large.h"
#include "base/memory.h"
#include "base/process.h"
#include "base/system_files.h"
#include "measure/trial.h"

/* The patience grows by as much again for this many values, since prefill and verify make a call
 * for each, and for this many threads, which may have to take turns on a CPU. */
#define VALUES_PER_PATIENCE 500000.0
#define THREADS_PER_PATIENCE 16.0
#define SHARE_OF_MEMORY 0.75
#define FIRST_LOOK_SECONDS 1.0
#define SECONDS_BETWEEN_LOOKS 0.25
enum { MOST_DOUBLINGS = 8 };

typedef struct {
    const trial_task *task;
    const trial_conditions *conditions;
    trial_result *shared;
    int lifeline; /* the end that the trial's process holds */
} trial_call;

static int own_lifeline;
static _Thread_local pid_t forker;

static void note_forker(void) {
    forker = getpid();
}

/* A process that the object forks must neither keep the trial open nor disturb later ones. */
static void tie_to_trial(void) {
    close(own_lifeline);
    own_lifeline = -1;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != forker)
        _exit(EXIT_FAILURE);
}

static int run_in_child(void *context) {
    const trial_call *call = context;
    own_lifeline = call->lifeline;
    pthread_atfork(note_forker, NULL, tie_to_trial);
    dup2(STDERR_FILENO, STDOUT_FILENO); /* what the object prints is no result */
    struct rlimit files;                /* every thread opens its own counters */
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
    trial_run_here(call->task, call->conditions, call->shared);
    return EXIT_SUCCESS;
}

static double time_allowed(const trial_call *call) {
    const gb_config *config = &call->task->settings.config;
    const trial_conditions *conditions = call->conditions;
    double scale = 1 + (double)config->capacity / VALUES_PER_PATIENCE +
                   (config->threads - 1) / THREADS_PER_PATIENCE;
    return conditions->warmup_seconds + trial_longest_window(call->task, conditions) +
           conditions->patience_seconds * scale;
}

static trial_result ended(trial_end end) {
    return (trial_result){.end = end, .figures = run_row_unmeasured()};
}

static trial_result impossible(int error) {
    trial_result result = ended(TRIAL_IMPOSSIBLE);
    failure_set(&result.cause, "cannot start a process for the round: %s", strerror(error));
    return result;
}

static double most_memory_kib(void) {
    return SHARE_OF_MEMORY * (double)memory_ceiling() / 1024;
}

/* Waits on a pipe that closes when the child dies. Waking would disturb the trial, so only a long
 * one has its memory looked at: running out would end the whole job. TRIAL_MEASURED if it ended. */
static trial_end watch_trial(pid_t child, int lifeline, double allowed, process_end *end) {
    double deadline = now_seconds() + allowed;
    for (double nap = FIRST_LOOK_SECONDS;; nap = SECONDS_BETWEEN_LOOKS) {
        double left = fmax(deadline - now_seconds(), 0);
        int events = poll(&(struct pollfd){.fd = lifeline, .events = POLLIN}, 1,
                          (int)(fmin(nap, left) * 1000));
        if (events < 0)
            return TRIAL_INTERRUPTED;
        if (events || left <= nap)
            return process_wait(child, events ? allowed : 0, end) ? TRIAL_MEASURED : TRIAL_HUNG;
        if (system_memory_kib_of(child) > most_memory_kib())
            return TRIAL_OUTGREW_MEMORY;
    }
}

static trial_result cut_short(pid_t child, trial_end end, double allowed) {
    process_kill(child);
    trial_result result = ended(end);
    if (end == TRIAL_OUTGREW_MEMORY)
        failure_set(&result.cause, "it outgrew %.0f MiB; try a shorter --duration or fewer keys",
                    most_memory_kib() / 1024);
    else
        failure_set(&result.cause, "it hung: a round did not finish in %.3g s (see --timeout)",
                    allowed);
    return result;
}

static trial_result await_child(pid_t child, int lifeline, const trial_call *call) {
    double allowed = time_allowed(call);
    process_end end = {0};
    trial_end watched = watch_trial(child, lifeline, allowed, &end);
    if (watched != TRIAL_MEASURED)
        return cut_short(child, watched, allowed);
    if (process_succeeded(end) && call->shared->end != TRIAL_CRASHED)
        return *call->shared;
    bool starved = end.how == PROCESS_OUT_OF_MEMORY;
    trial_result result = ended(starved ? TRIAL_OUTGREW_MEMORY : TRIAL_CRASHED);
    failure_set(&result.cause, "it %s%s", end.text,
                starved ? "; try a shorter --duration or fewer keys" : "");
    return result;
}

static trial_result attempt(const trial_task *task, const trial_conditions *conditions) {
    int lifeline[2];
    if (pipe2(lifeline, O_CLOEXEC) != 0)
        return impossible(errno);
    trial_call call = {task, conditions, allocate_shared(sizeof *call.shared), lifeline[1]};
    pid_t child = process_start(run_in_child, &call);
    close(lifeline[1]);
    trial_result result = child < 0 ? impossible(-child) : await_child(child, lifeline[0], &call);
    close(lifeline[0]);
    free_shared(call.shared, sizeof *call.shared);
    return result;
}

/* A trial that was suspended (Ctrl-Z, a batch system) would look slow or hung, so it is repeated. A
 * blocked SIGCONT still resumes the process, and stays pending to say that it did. */
static trial_result attempt_unsuspended(const trial_task *task,
                                        const trial_conditions *conditions) {
    sigset_t resumed, before;
    sigemptyset(&resumed);
    sigaddset(&resumed, SIGCONT);
    pthread_sigmask(SIG_BLOCK, &resumed, &before);
    trial_result result;
    do
        result = attempt(task, conditions);
    while (sigtimedwait(&resumed, NULL, &(struct timespec){0}) == SIGCONT &&
           (result.end == TRIAL_MEASURED || result.end == TRIAL_HUNG));
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return result;
}

/* A window in which no call began says nothing about the rate, so a longer one is tried. */
trial_result trial_run(const trial_task *task, const trial_conditions *conditions) {
    trial_conditions tried = *conditions;
    for (unsigned doublings = 0;; doublings++, tried.seconds *= 2) {
        trial_result result = attempt_unsuspended(task, &tried);
        if (result.end != TRIAL_MEASURED || result.figures.ops > 0 || doublings == MOST_DOUBLINGS ||
            tried.seconds > conditions->patience_seconds)
            return result;
    }
}
