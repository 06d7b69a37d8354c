/* Records the calls your own program makes on one object, for `grainbench check`. It needs no
 * library, and works from C11 and C++ with gcc or clang.
 *
 *     gb_recorder *recorder = gb_recorder_create("queue", threads);
 *
 *     gb_record_call1(recorder, thread, "enqueue", value);
 *     enqueue(queue, value);
 *     gb_record_return_word(recorder, thread, "ok");
 *
 *     gb_record_call(recorder, thread, "dequeue");
 *     if (dequeue(queue, &value)) gb_record_return(recorder, thread, value);
 *     else gb_record_return_word(recorder, thread, "empty");
 *
 *     gb_recorder_save(recorder, "history.csv");
 *
 * Threads are numbered from 0, and no two use one number at a time. Time is a shared counter, so
 * the order it gives is exact; but reading it is a full fence, which can hide a missing one. */
#ifndef GRAINBENCH_RECORD_H
#define GRAINBENCH_RECORD_H

#include <errno.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define GB_RECORD_MAX_ARGUMENTS 4

typedef struct {
    const char *method, *word;
    uint64_t arguments[GB_RECORD_MAX_ARGUMENTS], result, start, end; /* end is 0 until it returns */
    unsigned argument_count;
} gb_recorded_call_;

typedef struct {
    gb_recorded_call_ *calls;
    size_t count, capacity;
    char apart[128]; /* from the next thread's cache line */
} gb_thread_log_;

typedef struct gb_recorder {
    const char *type;
    unsigned threads;
    gb_thread_log_ *logs;
    int error; /* an errno, once a call was lost */
    char apart[128];
    uint64_t clock;
} gb_recorder;

/* NULL if memory ran out. `type`, method names and words are kept by address: use literals. */
static inline gb_recorder *gb_recorder_create(const char *type, unsigned threads) {
    gb_recorder *recorder = (gb_recorder *)calloc(1, sizeof *recorder);
    gb_thread_log_ *logs = (gb_thread_log_ *)calloc(threads ? threads : 1, sizeof *logs);
    if (!recorder || !logs) {
        free(recorder);
        free(logs);
        return NULL;
    }
    recorder->type = type;
    recorder->threads = threads;
    recorder->logs = logs;
    return recorder;
}

static inline void gb_recorder_destroy(gb_recorder *recorder) {
    for (unsigned thread = 0; thread < recorder->threads; thread++)
        free(recorder->logs[thread].calls);
    free(recorder->logs);
    free(recorder);
}

static inline void gb_recorder_fail_(gb_recorder *recorder, int error) {
    __atomic_store_n(&recorder->error, error, __ATOMIC_RELAXED);
}

/* Just before a call with up to four arguments. */
static inline void gb_record_call_with(gb_recorder *recorder, unsigned thread, const char *method,
                                       const uint64_t *arguments, unsigned argument_count) {
    if (thread >= recorder->threads || argument_count > GB_RECORD_MAX_ARGUMENTS) {
        gb_recorder_fail_(recorder, EINVAL);
        return;
    }
    gb_thread_log_ *log = &recorder->logs[thread];
    if (log->count == log->capacity) {
        size_t capacity = 2 * log->capacity + 1024;
        void *calls = realloc(log->calls, capacity * sizeof *log->calls);
        if (!calls) {
            gb_recorder_fail_(recorder, ENOMEM);
            return;
        }
        log->calls = (gb_recorded_call_ *)calls;
        log->capacity = capacity;
    }
    gb_recorded_call_ made = {method, NULL, {0}, 0, 0, 0, argument_count};
    for (unsigned i = 0; i < argument_count; i++)
        made.arguments[i] = arguments[i];
    made.start = __atomic_add_fetch(&recorder->clock, 1, __ATOMIC_SEQ_CST);
    log->calls[log->count++] = made;
}

static inline void gb_record_end_(gb_recorder *recorder, unsigned thread, uint64_t result,
                                  const char *word) {
    uint64_t now = __atomic_add_fetch(&recorder->clock, 1, __ATOMIC_SEQ_CST);
    gb_thread_log_ *log = thread < recorder->threads ? &recorder->logs[thread] : NULL;
    if (!log || !log->count || log->calls[log->count - 1].end) {
        gb_recorder_fail_(recorder, EINVAL);
        return;
    }
    gb_recorded_call_ *made = &log->calls[log->count - 1];
    made->result = result;
    made->word = word;
    made->end = now;
}

/* Just before a call with no argument, one or two. */
static inline void gb_record_call(gb_recorder *recorder, unsigned thread, const char *method) {
    gb_record_call_with(recorder, thread, method, NULL, 0);
}

static inline void gb_record_call1(gb_recorder *recorder, unsigned thread, const char *method,
                                   uint64_t argument) {
    gb_record_call_with(recorder, thread, method, &argument, 1);
}

static inline void gb_record_call2(gb_recorder *recorder, unsigned thread, const char *method,
                                   uint64_t first, uint64_t second) {
    const uint64_t both[] = {first, second};
    gb_record_call_with(recorder, thread, method, both, 2);
}

/* Just after it: a value, a count or a bool; or a plain word such as "empty" or "ok". */
static inline void gb_record_return(gb_recorder *recorder, unsigned thread, uint64_t result) {
    gb_record_end_(recorder, thread, result, NULL);
}

static inline void gb_record_return_word(gb_recorder *recorder, unsigned thread, const char *word) {
    gb_record_end_(recorder, thread, 0, word);
}

static inline void gb_write_call_(FILE *out, unsigned thread, const gb_recorded_call_ *made) {
    fprintf(out, "%u,%s,", thread, made->method);
    for (unsigned i = 0; i < made->argument_count && i < GB_RECORD_MAX_ARGUMENTS; i++)
        fprintf(out, "%s%" PRIu64, i ? " " : "", made->arguments[i]);
    if (!made->end)
        fprintf(out, ",,%" PRIu64 ",,", made->start);
    else if (made->word)
        fprintf(out, ",%s,%" PRIu64 ",%" PRIu64 ",", made->word, made->start, made->end);
    else
        fprintf(out, ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",", made->result, made->start, made->end);
}

/* Call it when no thread is recording; a call that has not returned is saved as pending. False,
 * with errno set, if the write failed or a call was lost: a history with a hole would mislead. */
static inline bool gb_recorder_save(const gb_recorder *recorder, const char *path) {
    if (recorder->error) {
        errno = recorder->error;
        return false;
    }
    FILE *out = fopen(path, "w");
    if (!out)
        return false;
    size_t total = 0, written = 0;
    for (unsigned thread = 0; thread < recorder->threads; thread++)
        total += recorder->logs[thread].count;
    fputs("thread,method,argument,result,start,end,about\n", out);
    for (unsigned thread = 0; thread < recorder->threads; thread++) {
        for (size_t i = 0; i < recorder->logs[thread].count; i++) {
            gb_write_call_(out, thread, &recorder->logs[thread].calls[i]);
            if (!written++)
                fprintf(out, "version=1 type=%s calls=%zu", recorder->type, total);
            fputc('\n', out);
        }
    }
    bool good = !ferror(out);
    return fclose(out) == 0 && good;
}

#endif
