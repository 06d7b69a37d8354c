/* The wall clock cannot tell a hang from a loaded machine. So a child has hung only when every one
 * of its threads has had HANG_SECONDS to itself, running or asleep by choice, with no call ending.
 * Time spent waiting for a CPU, or stopped, does not count. */
#include "refine/watch.h"

#include <dirent.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/text.h"

static const double HANG_SECONDS = 2, LOOK_SECONDS = 0.05, GIVE_UP_SECONDS = 120;
enum { MOST_THREADS_WATCHED = 256, FIELDS_BEFORE_TIMES = 11 };

typedef struct {
    long id;
    double cpu_seconds, own_seconds;
} thread_account;

typedef struct {
    uint64_t beats;
    double since;
    thread_account threads[MOST_THREADS_WATCHED];
    size_t count;
} stall;

static bool read_thread(pid_t child, long id, char *state, double *cpu_seconds) {
    char path[64], line[1024];
    snprintf(path, sizeof path, "/proc/%d/task/%ld/stat", (int)child, id);
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    char *field = fgets(line, sizeof line, file) ? strrchr(line, ')') : NULL;
    fclose(file);
    if (!field || strlen(field) < 3)
        return false;
    *state = *(field += 2);
    for (int i = 0; field && i < FIELDS_BEFORE_TIMES; i++)
        field = strchr(field + 1, ' ');
    if (!field)
        return false;
    double user = strtod(field, &field);
    *cpu_seconds = (user + strtod(field, NULL)) / (double)sysconf(_SC_CLK_TCK);
    return true;
}

/* The time that the thread has had to itself during the stall. */
static double charge_thread(stall *current, pid_t child, long id) {
    char state;
    double cpu_seconds;
    if (!read_thread(child, id, &state, &cpu_seconds))
        return 0;
    for (thread_account *own = current->threads; own < current->threads + current->count; own++) {
        if (own->id != id)
            continue;
        bool rests = state == 'S' || state == 'Z';
        own->own_seconds += rests ? LOOK_SECONDS : cpu_seconds - own->cpu_seconds;
        own->cpu_seconds = cpu_seconds;
        return own->own_seconds;
    }
    if (current->count < MOST_THREADS_WATCHED)
        current->threads[current->count++] = (thread_account){id, cpu_seconds, 0};
    return 0;
}

static bool every_thread_had_time(stall *current, pid_t child) {
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/task", (int)child);
    DIR *folder = opendir(path);
    if (!folder)
        return false;
    double least = INFINITY;
    uint64_t id;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (text_to_integer(entry->d_name, &id))
            least = fmin(least, charge_thread(current, child, (long)id));
    closedir(folder);
    return isfinite(least) && least >= HANG_SECONDS;
}

static uint64_t total_beats(vital_signs *signs) {
    uint64_t total = 0;
    for (unsigned i = 0; i < MAX_PROGRAM_THREADS; i++)
        total += atomic_load_explicit(&signs->beats[i].count, memory_order_relaxed);
    return total;
}

typedef struct {
    void (*body)(void *context);
    void *context;
    bool quiet;
} child_task;

static int child_main(void *context) {
    child_task *task = context;
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    /* Standard output is for verdicts, so an object's own printing goes to standard error. */
    int sink = task->quiet ? open("/dev/null", O_WRONLY | O_CLOEXEC) : STDERR_FILENO;
    dup2(sink, STDOUT_FILENO);
    dup2(sink, STDERR_FILENO);
    task->body(task->context);
    return EXIT_SUCCESS;
}

process_end watch_child(void (*body)(void *context), void *context, vital_signs *signs,
                        bool quiet) {
    atomic_store(&signs->excused, false);
    pid_t child = process_start(child_main, &(child_task){body, context, quiet});
    stall current = {.since = now_seconds()};
    process_end end = {0};
    while (!process_wait(child, LOOK_SECONDS, &end)) {
        if (total_beats(signs) != current.beats || atomic_load(&signs->excused)) {
            current.beats = total_beats(signs);
            current.since = now_seconds();
            current.count = 0;
        } else if (every_thread_had_time(&current, child)) {
            process_kill(child);
            end.how = PROCESS_HUNG;
            snprintf(end.text, sizeof end.text, "hung (no call returned in %g s)", HANG_SECONDS);
            break;
        } else if (now_seconds() - current.since > GIVE_UP_SECONDS) {
            process_kill(child);
            return (process_end){PROCESS_DISTURBED, 0,
                                 "stalled, on a machine too busy to tell why"};
        }
    }
    return end;
}
