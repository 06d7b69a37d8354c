/* Finds synchronisation that the compiler's instrumentation does not report. Exploring such code
 * would treat it as plain, so each check fails and names the place. */
#pragma once

#include "base/failure.h"

/* `instruction` starts with its mnemonic or prefix. */
bool is_atomic_instruction(const char *instruction);

/* Atomic instructions from any other source, such as a static library. */
bool check_machine_code(const char *library_path, failure *why);

/* Any code from a static library other than the toolchain's own. */
bool check_link_map(const char *map_path, failure *why);
