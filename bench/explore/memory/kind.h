/* The memory models, and the variants in which they let a step be taken. */
#pragma once

typedef enum { MEMORY_SC, MEMORY_C11, MEMORY_KINDS } memory_kind;
static const char *const memory_names[MEMORY_KINDS] = {"sc", "c11"};

/* Variant 0 is the ordinary one. Below VARIANT_SPURIOUS, a variant counts back from the latest
 * store to the one that the step reads or writes after; for gb_choose it is the choice. */
enum { VARIANT_SPURIOUS = 31 };
