/* Read before every instrumented source file. */
#pragma once

/* libgcc has a __wrap_pthread_create of its own, which the linker would prefer to ours. */
#pragma redefine_extname pthread_create gb_pthread_create

#ifdef __cplusplus
extern "C" {
__attribute__((weak, visibility("default"))) char gb_has_cpp;
}
#endif

/* A macro cannot name these one by one, since a compound literal among them may hold commas. */
struct gb_cas_operands_ {
    const volatile void *expected, *desired;
    int weak, order, failure_order;
};

/* clang instruments a weak compare-and-swap as a strong one, so say which it is and ask how it
 * ended. The operands are evaluated first, since one of them may itself take a step. */
#ifdef __clang__
#ifdef __cplusplus
#define GB_AUTO_ auto
extern "C" {
#else
#define GB_AUTO_ __auto_type
#endif
void gb_note_weak_cas(int weak);
int gb_cas_wrote(void);
#ifdef __cplusplus
}
#endif

#define GB_CAS_(builtin, weak, address, expected, desired, ...)                                    \
    __extension__({                                                                                \
        GB_AUTO_ gb_address_ = (address);                                                          \
        GB_AUTO_ gb_expected_ = (expected);                                                        \
        __typeof__(*gb_expected_) gb_desired_ = (desired);                                         \
        gb_note_weak_cas(weak);                                                                    \
        builtin(gb_address_, gb_expected_, gb_desired_, __VA_ARGS__) && gb_cas_wrote();            \
    })

#define __c11_atomic_compare_exchange_weak(...)                                                    \
    GB_CAS_(__c11_atomic_compare_exchange_weak, 1, __VA_ARGS__)
#define __atomic_compare_exchange_n(address, expected, desired, weak, ...)                         \
    GB_CAS_(__atomic_compare_exchange_n, weak, address, expected, desired, weak, __VA_ARGS__)
#define __atomic_compare_exchange(address, old, ...)                                               \
    __extension__({                                                                                \
        GB_AUTO_ gb_address_ = (address);                                                          \
        struct gb_cas_operands_ gb_cas_ = {old, __VA_ARGS__};                                      \
        gb_note_weak_cas(gb_cas_.weak);                                                            \
        __atomic_compare_exchange(gb_address_, (__typeof__(&*(old)))gb_cas_.expected,              \
                                  (__typeof__(&*(old)))gb_cas_.desired, 0, gb_cas_.order,          \
                                  gb_cas_.failure_order) &&                                        \
            gb_cas_wrote();                                                                        \
    })

/* gcc passes the expected value by address, which makes every use of that variable a call to us.
 * Passed by value, a local one stays in a register. */
#elif !defined(__cplusplus)
struct gb_cas_result_ {
    __UINT64_TYPE__ found, wrote;
};
struct gb_cas_result_ gb_cas_word(const volatile void *address, __UINT64_TYPE__ expected,
                                  __UINT64_TYPE__ desired, int order, int failure_order,
                                  _Bool weak);

#define GB_WORD_AT_(address)                                                                       \
    __extension__({                                                                                \
        __UINT64_TYPE__ gb_word_;                                                                  \
        (__builtin_memcpy)(&gb_word_, (const void *)(address), 8);                                 \
        gb_word_;                                                                                  \
    })

#define GB_CAS_WORD_(address, ...)                                                                 \
    __extension__({                                                                                \
        const volatile void *gb_address_ = (address);                                              \
        struct gb_cas_operands_ gb_cas_ = {__VA_ARGS__};                                           \
        struct gb_cas_result_ gb_result_ =                                                         \
            gb_cas_word(gb_address_, GB_WORD_AT_(gb_cas_.expected), GB_WORD_AT_(gb_cas_.desired),  \
                        gb_cas_.order, gb_cas_.failure_order, gb_cas_.weak);                       \
        __UINT64_TYPE__ gb_found_ = gb_result_.found;                                              \
        if (!gb_result_.wrote)                                                                     \
            (__builtin_memcpy)((void *)gb_cas_.expected, &gb_found_, 8);                           \
        (_Bool) gb_result_.wrote;                                                                  \
    })

#define __atomic_compare_exchange(address, ...)                                                    \
    __builtin_choose_expr(sizeof *(address) == 8, GB_CAS_WORD_(address, __VA_ARGS__),              \
                          __atomic_compare_exchange(address, __VA_ARGS__))
#endif

/* gcc would expand these in place, and only after it has added its calls to us. */
#ifndef __clang__
#define GB_AS_CALLS_(name)                                                                         \
    __typeof__(__builtin_##name) gb_##name##_ __asm__(#name);                                      \
    __typeof__(__builtin___##name##_chk) gb_##name##_chk_ __asm__("__" #name "_chk")
GB_AS_CALLS_(memcpy);
GB_AS_CALLS_(memmove);
GB_AS_CALLS_(memset);
GB_AS_CALLS_(mempcpy);
GB_AS_CALLS_(strcpy);
GB_AS_CALLS_(strncpy);
GB_AS_CALLS_(stpcpy);
GB_AS_CALLS_(strcat);
#define __builtin_memcpy(...) gb_memcpy_(__VA_ARGS__)
#define __builtin___memcpy_chk(...) gb_memcpy_chk_(__VA_ARGS__)
#define __builtin_memmove(...) gb_memmove_(__VA_ARGS__)
#define __builtin___memmove_chk(...) gb_memmove_chk_(__VA_ARGS__)
#define __builtin_memset(...) gb_memset_(__VA_ARGS__)
#define __builtin___memset_chk(...) gb_memset_chk_(__VA_ARGS__)
#define __builtin_bzero(to, size) ((void)gb_memset_(to, 0, size))
#define __builtin_bcopy(from, to, size) ((void)gb_memmove_(to, from, size))
#define __builtin_mempcpy(...) gb_mempcpy_(__VA_ARGS__)
#define __builtin___mempcpy_chk(...) gb_mempcpy_chk_(__VA_ARGS__)
#define __builtin_strcpy(...) gb_strcpy_(__VA_ARGS__)
#define __builtin___strcpy_chk(...) gb_strcpy_chk_(__VA_ARGS__)
#define __builtin_strncpy(...) gb_strncpy_(__VA_ARGS__)
#define __builtin___strncpy_chk(...) gb_strncpy_chk_(__VA_ARGS__)
#define __builtin_stpcpy(...) gb_stpcpy_(__VA_ARGS__)
#define __builtin___stpcpy_chk(...) gb_stpcpy_chk_(__VA_ARGS__)
#define __builtin_strcat(...) gb_strcat_(__VA_ARGS__)
#define __builtin___strcat_chk(...) gb_strcat_chk_(__VA_ARGS__)
#endif
