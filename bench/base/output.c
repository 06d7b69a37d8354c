#include "base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

/* A stream in memory fails only when memory has run out, which aborts as in base/memory.h. */
FILE *stream_open(text_stream *stream) {
    stream->file = open_memstream(&stream->text, &stream->length);
    if (!stream->file)
        abort();
    return stream->file;
}

char *stream_close(text_stream *stream) {
    if (fclose(stream->file) != 0)
        abort();
    return stream->text;
}

int write_whole(int descriptor, const char *bytes, size_t length) {
    /* A file-size limit should be an error like a full disk, not a signal that tears the file. */
    struct sigaction usual;
    sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = SIG_IGN}, &usual);
    int error = 0;
    for (size_t done = 0; done < length && !error;) {
        ssize_t written = write(descriptor, bytes + done, length - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EINTR)
            error = errno;
    }
    sigaction(SIGXFSZ, &usual, NULL);
    return error;
}

static int write_new_file(const char *path, const char *bytes, size_t length) {
    int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return errno;
    int error = write_whole(descriptor, bytes, length);
    return close(descriptor) != 0 && !error ? errno : error;
}

bool replace_file(const char *folder, const char *name, const char *bytes, size_t length,
                  failure *why) {
    char *path = text_format("%s/%s", folder, name);
    char *partial = text_format("%s/.%s.%ld", folder, name, (long)getpid());
    int error = write_new_file(partial, bytes, length);
    if (!error && rename(partial, path) != 0)
        error = errno;
    if (error) {
        unlink(partial);
        failure_set(why, "cannot write %s: %s", path, strerror(error));
    }
    free(partial);
    free(path);
    return !error;
}

char *read_bytes(const char *path, size_t *length, failure *why) {
    FILE *file = fopen(path, "rb");
    if (!file) {
        failure_set(why, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    text_stream copy;
    FILE *out = stream_open(&copy);
    char block[16384];
    for (size_t got; (got = fread(block, 1, sizeof block, file)) > 0;)
        fwrite(block, 1, got, out);
    bool whole = !ferror(file) || fail_with(why, "cannot read %s: %s", path, strerror(errno));
    fclose(file);
    char *bytes = stream_close(&copy);
    *length = copy.length;
    if (whole)
        return bytes;
    free(bytes);
    return NULL;
}
