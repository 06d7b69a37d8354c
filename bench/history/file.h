/* What reading a history file is given, and what it gives. */
#pragma once

#include "history/history.h"

enum { HISTORY_MAX_BYTES = 1 << 30, HISTORY_MAX_CALLS = 32000000 };

typedef struct {
    const object_type *type; /* NULL leaves it to the file */
    const char *initial;     /* of a register, or "KEY=VALUE,..." of several; NULL is nil */
    const object_type *const *plugin_types; /* more that a file may state; ends with NULL */
    const object_type *unstated_type; /* for a file that states none; NULL goes by its methods */
} read_options;

/* What a last line could have said, had it gone on. */
typedef enum {
    CUT_HARMLESS,   /* nothing that would mend a violation */
    CUT_RESULT,     /* its call gave one of the `endings`, or a value that no call added */
    CUT_ANY_RESULT, /* its call gave any result, or ended later */
    CUT_ANYTHING,
} cut_kind;

typedef struct {
    size_t line; /* 0 if nothing suggests that the file was cut */
    cut_kind kind;
    size_t call, ending_count;
    gb_value endings[32];
} cut_line;

/* `recorded` may point into the rest, so do not copy it. */
typedef struct {
    history recorded;                    /* with the type's usual reference */
    char reference[512];                 /* the one that the file asks for, or "" */
    char condition[CONDITION_TEXT_SIZE]; /* likewise */
    const char *assumption;              /* about a doubtful spelling, for a warning; or NULL */
    size_t assumption_line;
    cut_line cut;
    bool has_returns; /* some call, other than of an initial value, succeeded */
    uint64_t predecessors[MAX_ORDERED_CALLS];
} history_file;
