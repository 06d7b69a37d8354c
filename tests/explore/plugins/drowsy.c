/* A mailbox whose sender, part 2, signals only if part 3 has been there, so the receiver may sleep
 * until its time-out. With -DCARELESS, part 3 also fails if it comes after the sender. */
#include <assert.h>
#include <grainbench.h>
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t arrived;
    int letters, checks;
} mailbox;

static void *create(const gb_config *config) {
    (void)config;
    mailbox *made = calloc(1, sizeof *made);
    pthread_mutex_init(&made->lock, NULL);
    pthread_cond_init(&made->arrived, NULL);
    return made;
}

static gb_value run(void *self, unsigned thread, gb_value part) {
    (void)thread;
    mailbox *box = self;
    pthread_mutex_lock(&box->lock);
    if (part == 1) {
        while (!box->letters) {
            struct timespec deadline = {.tv_sec = 2000000000};
            pthread_cond_timedwait(&box->arrived, &box->lock, &deadline);
        }
    } else if (part == 2) {
        box->letters++;
        if (box->checks)
            pthread_cond_signal(&box->arrived);
    } else {
        box->checks++;
#ifdef CARELESS
        assert(!box->letters);
#endif
    }
    pthread_mutex_unlock(&box->lock);
    return 0;
}

GB_SCENARIO(.name = "drowsy", .create = create, .destroy = free, .run = run);
