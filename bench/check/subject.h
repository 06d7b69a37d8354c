/* What `check` holds a history to: a reference and a claim, from the file, a plug-in or options. */
#pragma once

#include "catalogue/registry.h"
#include "check/check.h"
#include "history/read.h"

typedef struct {
    read_options reading;
    const char *condition; /* NULL unless an option gives it */
    uint64_t bound;        /* 0 unless an option gives it */
    const char *plugin;
    object_list objects; /* the plug-in's, or the one of them that was named */
} check_subject;

/* Loads subject->plugin, and keeps only its object of that name unless `name` is NULL. */
bool check_subject_load(check_subject *out, const char *name, const char *cflags, failure *why);
void check_subject_free(check_subject *subject);

/* Sets the reference of a file that was read with subject->reading. */
bool check_subject_apply(const check_subject *subject, history_file *file, claim *claimed,
                         failure *why);
