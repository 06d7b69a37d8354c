/* Reads a method as GB_OBJECT writes it: "put(key, value) -> value". */
#pragma once

#include "types/type.h"

enum { LONGEST_METHOD_NAME = 32 };

/* Fills in the name, which lives until exit, the arguments and the result. */
bool signature_parse(const char *text, method *out, failure *why);
