/* The instrumented build of a plug-in. */
#pragma once

#include "base/failure.h"

/* The path of the library, which the caller frees. NULL, with the reason, if it would hide some
 * synchronisation from us. Further sources among the flags are instrumented too. */
char *plugin_build_instrumented(const char *source, const char *cflags, failure *why);
