/* Text built in memory, and files that are replaced whole or not at all. */
#pragma once

#include <stdio.h>

#include "base/failure.h"

typedef struct {
    FILE *file;
    char *text;
    size_t length;
} text_stream;

__attribute__((returns_nonnull)) FILE *stream_open(text_stream *stream);
/* What was printed to it; the caller frees that. */
__attribute__((returns_nonnull)) char *stream_close(text_stream *stream);

/* 0, or the errno that stopped it. */
int write_whole(int descriptor, const char *bytes, size_t length);

bool replace_file(const char *folder, const char *name, const char *bytes, size_t length,
                  failure *why);

/* One of our own files, with a NUL after it; NULL on failure. The caller frees it. */
char *read_bytes(const char *path, size_t *length, failure *why);
