/* The functions of <string.h>, as plain accesses. Each __NAME_chk is what _FORTIFY_SOURCE makes of
 * NAME, and is also told how much room there is. */
#include "explore/runtime/engine.h"

static void check_room(size_t size, size_t room, const void *pc) {
    if (size > room)
        engine_fail(FINDING_CRASH, pc, "it writes %zu bytes to a buffer of %zu", size, room);
}

static char *copy(void *to, const void *from, size_t size, size_t room, const void *pc) {
    check_room(size, room, pc);
    engine_access(from, size, false, pc);
    engine_access(to, size, true, pc);
    return memmove(to, from, size);
}

static void *fill(void *to, int byte, size_t size, size_t room, const void *pc) {
    check_room(size, room, pc);
    engine_access(to, size, true, pc);
    return memset(to, byte, size);
}

static size_t measure(const char *text, size_t most, const void *pc) {
    size_t length = strnlen(text, most);
    engine_access(text, length + (length < most), false, pc);
    return length;
}

void *WRAPPED(memmove)(void *to, const void *from, size_t size) {
    return copy(to, from, size, SIZE_MAX, CALLER_PC);
}
WRAPPED_LIKE(memcpy, memmove);
WRAPPED_LIKE(__tsan_memcpy, memmove);
WRAPPED_LIKE(__tsan_memmove, memmove);

void *WRAPPED(__memmove_chk)(void *to, const void *from, size_t size, size_t room) {
    return copy(to, from, size, room, CALLER_PC);
}
WRAPPED_LIKE(__memcpy_chk, __memmove_chk);

void *WRAPPED(mempcpy)(void *to, const void *from, size_t size) {
    return copy(to, from, size, SIZE_MAX, CALLER_PC) + size;
}
void *WRAPPED(__mempcpy_chk)(void *to, const void *from, size_t size, size_t room) {
    return copy(to, from, size, room, CALLER_PC) + size;
}

void *WRAPPED(memset)(void *to, int byte, size_t size) {
    return fill(to, byte, size, SIZE_MAX, CALLER_PC);
}
WRAPPED_LIKE(__tsan_memset, memset);
void *WRAPPED(__memset_chk)(void *to, int byte, size_t size, size_t room) {
    return fill(to, byte, size, room, CALLER_PC);
}

void WRAPPED(bzero)(void *to, size_t size) {
    fill(to, 0, size, SIZE_MAX, CALLER_PC);
}
WRAPPED_LIKE(explicit_bzero, bzero);
void WRAPPED(__explicit_bzero_chk)(void *to, size_t size, size_t room) {
    fill(to, 0, size, room, CALLER_PC);
}

int WRAPPED(memcmp)(const void *left, const void *right, size_t size) {
    engine_access(left, size, false, CALLER_PC);
    engine_access(right, size, false, CALLER_PC);
    return memcmp(left, right, size);
}
WRAPPED_LIKE(bcmp, memcmp);

const void *WRAPPED(memchr)(const char *bytes, int byte, size_t size) {
    const char *found = memchr(bytes, byte, size);
    engine_access(bytes, found ? (size_t)(found + 1 - bytes) : size, false, CALLER_PC);
    return found;
}

size_t WRAPPED(strlen)(const char *text) {
    return measure(text, PTRDIFF_MAX, CALLER_PC);
}
size_t WRAPPED(strnlen)(const char *text, size_t most) {
    return measure(text, most, CALLER_PC);
}

static int compare(const char *left, const char *right, size_t most, const void *pc) {
    size_t same = 0;
    while (same < most && left[same] && left[same] == right[same])
        same++;
    engine_access(left, same + (same < most), false, pc);
    engine_access(right, same + (same < most), false, pc);
    return same < most ? (unsigned char)left[same] - (unsigned char)right[same] : 0;
}

int WRAPPED(strcmp)(const char *left, const char *right) {
    return compare(left, right, SIZE_MAX, CALLER_PC);
}
int WRAPPED(strncmp)(const char *left, const char *right, size_t most) {
    return compare(left, right, most, CALLER_PC);
}

char *WRAPPED(strcpy)(char *to, const char *from) {
    return copy(to, from, strlen(from) + 1, SIZE_MAX, CALLER_PC);
}
char *WRAPPED(__strcpy_chk)(char *to, const char *from, size_t room) {
    return copy(to, from, strlen(from) + 1, room, CALLER_PC);
}

static char *copy_and_pad(char *to, const char *from, size_t size, size_t room, const void *pc) {
    size_t length = measure(from, size, pc);
    return memcpy(fill(to, 0, size, room, pc), from, length);
}

char *WRAPPED(strncpy)(char *to, const char *from, size_t size) {
    return copy_and_pad(to, from, size, SIZE_MAX, CALLER_PC);
}
char *WRAPPED(__strncpy_chk)(char *to, const char *from, size_t size, size_t room) {
    return copy_and_pad(to, from, size, room, CALLER_PC);
}
