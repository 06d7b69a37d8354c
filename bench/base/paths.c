#include "base/paths.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"

enum { LONGEST_FILE_NAME = 120, REMOVAL_TRIES = 8 };

static char scratch[PATH_MAX];
static pid_t scratch_owner;

char *share_path(const char *relative) {
    const char *chosen = getenv("GRAINBENCH_SHARE");
    if (chosen && *chosen)
        return text_format("%s/%s", chosen, relative);
    char binary[PATH_MAX] = "";
    const char *folder =
        readlink("/proc/self/exe", binary, sizeof binary - 1) > 0 ? dirname(binary) : ".";
    char *built = text_format("%s/share/include/grainbench.h", folder);
    const char *share = access(built, F_OK) == 0 ? "share" : "../lib/grainbench";
    free(built);
    return text_format("%s/%s/%s", folder, share, relative);
}

/* Makes only system calls, since a signal handler gets here. */
static bool remove_tree(int parent, const char *name) {
    if (unlinkat(parent, name, 0) == 0)
        return true;
    int folder = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (folder < 0)
        return errno == ENOENT;
    _Alignas(struct dirent64) char entries[2048];
    for (ssize_t length; (length = getdents64(folder, entries, sizeof entries)) > 0;) {
        for (const char *at = entries; at < entries + length;) {
            const struct dirent64 *entry = (const struct dirent64 *)(const void *)at;
            if (!text_equal(entry->d_name, ".") && !text_equal(entry->d_name, ".."))
                remove_tree(folder, entry->d_name);
            at += entry->d_reclen;
        }
    }
    close(folder);
    return unlinkat(parent, name, AT_REMOVEDIR) == 0;
}

/* A compiler that is still running may add a file meanwhile. */
static void remove_scratch(void) {
    for (int tries = 0; getpid() == scratch_owner && tries < REMOVAL_TRIES; tries++)
        if (remove_tree(AT_FDCWD, scratch))
            return;
}

static void remove_scratch_and_die(int number) {
    remove_scratch();
    signal(number, SIG_DFL);
    raise(number);
}

static void remove_scratch_on_signals(void) {
    static const int fatal[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
    struct sigaction before, removing = {.sa_handler = remove_scratch_and_die};
    sigfillset(&removing.sa_mask);
    for (size_t i = 0; i < COUNT_OF(fatal); i++)
        if (sigaction(fatal[i], NULL, &before) == 0 && before.sa_handler == SIG_DFL)
            sigaction(fatal[i], &removing, NULL);
}

const char *scratch_folder(failure *why) {
    if (scratch_owner)
        return scratch;
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    snprintf(scratch, sizeof scratch, "%s/grainbench-XXXXXX", parent);
    if (!mkdtemp(scratch)) {
        failure_set(why, "cannot make a folder in %s: %s", parent, strerror(errno));
        return NULL;
    }
    scratch_owner = getpid();
    atexit(remove_scratch);
    remove_scratch_on_signals();
    return scratch;
}

bool make_folders(const char *path, failure *why) {
    char *partial = text_format("%s/", path);
    int error = *path ? 0 : ENOENT;
    for (char *slash = partial; !error && (slash = strchr(slash + 1, '/'));) {
        struct stat status;
        *slash = '\0';
        if (stat(partial, &status) == 0)
            error = S_ISDIR(status.st_mode) ? 0 : ENOTDIR;
        else if (mkdir(partial, 0777) != 0 && errno != EEXIST)
            error = errno;
        *slash = '/';
    }
    free(partial);
    return !error || fail_with(why, "cannot make the folder %s: %s", path, strerror(error));
}

char *safe_file_name(const char *text) {
    char *name = allocate(LONGEST_FILE_NAME + 1, 1);
    size_t length = 0;
    for (; *text && length < LONGEST_FILE_NAME; text++) {
        if (isalnum((unsigned char)*text) || *text == '_')
            name[length++] = (char)tolower((unsigned char)*text);
        else if (length > 0 && name[length - 1] != '-')
            name[length++] = '-';
    }
    if (length > 0 && name[length - 1] == '-')
        name[length - 1] = '\0';
    return name;
}

bool is_same_file(const char *left, const char *right) {
    struct stat one, other;
    return !stat(left, &one) && !stat(right, &other) && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}
