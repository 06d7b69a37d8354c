/* Accesses that a compiler makes with no call to us, found in its intermediate code. Each function
 * returns a caveat about the first that it finds, or NULL; the caller frees it. */
#pragma once

/* `dump` is what -fdump-tree-optimized wrote while `assembly` was compiled. */
char *unreported_by_gcc(const char *dump, const char *assembly);

/* `code` is what -S -emit-llvm wrote. */
char *unreported_by_clang(const char *code);
