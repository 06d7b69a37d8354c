/* What an object asks of its callers and of the checker: single_caller, waits and tolerate_races.
 */
#pragma once

#include "types/object.h"

/* Reads those fields of out->options into `out`. A failure names the field. */
bool read_restrictions(object *out, failure *why);

/* Reads "METHOD[,METHOD...][; ...]". NULL is no rule. */
bool read_caller_rule(const object_type *type, const char *text, caller_rule *out, failure *why);
/* What that reads. The caller frees it. */
char *caller_rule_text(const object_type *type, const caller_rule *rule);
