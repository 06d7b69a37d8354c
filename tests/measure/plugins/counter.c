/* A counter that aborts if the driver breaks the contract, and behaves as $BEHAVIOUR says. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <assert.h>
#include <grainbench.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifndef NAME
#define NAME "probe"
#endif

enum { BALLAST = 32 << 20, HOARD = 310 << 20 };

static _Atomic gb_value count, next_ticket, serving;
static atomic_uint started;
static _Thread_local unsigned own_index = ~0U;
static unsigned threads;
static char *volatile ballast;
static bool loses, slow, queues;

static bool told_to(const char *behaviour) {
    const char *chosen = getenv("BEHAVIOUR");
    return chosen && strcmp(chosen, behaviour) == 0;
}

static void *create(const gb_config *config) {
    assert(threads == 0); /* every round has a fresh process */
    threads = config->threads;
    loses = told_to("lose-with-two") && threads == 2;
    slow = told_to("slow");
    queues = told_to("queue-lock");
    if (told_to("crash"))
        raise(SIGSEGV);
    if (told_to("exit"))
        exit(0);
    if (told_to("starve") && !(ballast = malloc(SIZE_MAX / 4)))
        abort();
    if (told_to("print"))
        puts("chatter");
    if (told_to("fork") && fork() == 0) {
        sleep(100);
        _exit(0);
    }
    if (told_to("grow"))
        ballast = memset(malloc(BALLAST), 1, BALLAST);
    if (told_to("outgrow")) {
        ballast = memset(malloc(HOARD), 1, HOARD);
        pause();
    }
    if (told_to("stop-sweep-with-two") && threads == 2)
        kill(getppid(), SIGTERM);
    if (told_to("kill-sweep-with-two") && threads == 2)
        kill(getppid(), SIGKILL);
    return told_to("refuse") ? NULL : (void *)&count;
}

static void destroy(void *self) {
    (void)self;
    assert(started == 0);
    free(ballast);
}

static void thread_start(void *self, unsigned thread) {
    (void)self;
    cpu_set_t allowed;
    assert(sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) == 1);
    own_index = thread;
    started++;
    while (told_to("hang"))
        pause();
}

static void thread_stop(void *self, unsigned thread) {
    (void)self;
    assert(own_index == thread);
    own_index = ~0U;
    started--;
}

static gb_value increment(void *self, unsigned thread) {
    (void)self;
    assert(own_index == thread && thread < threads);
    if (slow)
        usleep(2000);
    if (queues) {
        for (gb_value ticket = next_ticket++; serving != ticket;) {
        }
        serving++;
    }
    return loses ? count : count++;
}

static double last_cpu(void *self) {
    (void)self;
    return sched_getcpu();
}

GB_COUNTER(.name = NAME, .create = create, .destroy = destroy, .increment = increment,
           .thread_start = thread_start, .thread_stop = thread_stop, .statistic_name = "cpu",
           .statistic = last_cpu);
