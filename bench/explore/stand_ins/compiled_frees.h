/* The compiled part of a C++ library may free what instrumented code allocated, as when it grows a
 * string. The real free would abort on such a block. */
#pragma once

/* Sends the loaded C++ libraries' calls of free to our heap, where the block is one of ours. */
void compiled_frees_redirect(void);
