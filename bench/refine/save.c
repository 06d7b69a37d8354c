#include "refine/save.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/paths.h"
#include "base/text.h"

FILE *refine_create_file(const refine_job *job, const char *label, const char *extension,
                         char **path, failure *why) {
    *path = NULL;
    if (!make_folders(job->save_folder, why))
        return NULL;
    char *stem = safe_file_name(job->target->name);
    FILE *file = NULL;
    int error = EEXIST;
    for (unsigned number = 1; !file && error == EEXIST; number++) {
        char numbered[16] = "";
        if (number > 1)
            snprintf(numbered, sizeof numbered, "-%u", number);
        free(*path);
        *path = text_format("%s/%s-%s%s.%s", job->save_folder, stem, label, numbered, extension);
        file = fopen(*path, "wxe");
        error = errno;
    }
    free(stem);
    if (!file) {
        failure_set(why, "%s: %s", *path, strerror(error));
        free(*path);
        *path = NULL;
    }
    return file;
}

void refine_save_history(const refine_job *job, const history *recorded, FILE *details) {
    if (job->verdict_only)
        return;
    char *path;
    failure why;
    FILE *file = refine_create_file(job, mode_names[job->mode], "csv", &path, &why);
    if (!file) {
        fprintf(details, "The history could not be saved: %s\n", why.text);
        return;
    }
    char *claimed = claim_text(&job->claimed, recorded->type);
    bool written = history_write_csv(recorded, claimed, file);
    free(claimed);
    if (fclose(file) == 0 && written) {
        fprintf(details, "Saved as %s\n", path);
        if (recorded->type->user_defined)
            fputs("To check that file again, give `grainbench check` this plug-in with --plugin.\n",
                  details);
    } else {
        fprintf(details, "The history could not be saved: %s: %s\n", path, strerror(errno));
        remove(path);
    }
    free(path);
}
