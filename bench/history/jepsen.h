/* Jepsen's operations, whether they come as EDN maps or as log lines. */
#pragma once

#include "history/open_calls.h"

/* Each is an EDN form, or has no text. */
typedef struct {
    span process, type, function, key, value;
    size_t line;
} jepsen_entry;

bool jepsen_add(reading *read, open_calls *open, const jepsen_entry *entry);
