#include "explore/instrument/imports.h"

#include <dlfcn.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/process.h"
#include "base/text.h"

/* Shell patterns for names, parted by spaces. */

static const char *const harmless[] = {
    /* They set up or take down an object whose steps the runtime models. */
    "pthread_cond_init pthread_cond_destroy pthread_spin_destroy sem_destroy mtx_init "
    "mtx_destroy cnd_init cnd_destroy pthread_*attr_init pthread_*attr_destroy "
    "pthread_*attr_[sg]etpshared pthread_mutexattr_[sg]ettype pthread_condattr_[sg]etclock "
    "std::condition_variable::condition_variable() std::*condition_variable::~* "
    "std::__1::*mutex::~* std::__1::__shared_*count::~* std::__1::*::__get_deleter(* "
    "std::*random_device::*",
    /* They compute from their arguments, or from what does not change. */
    "abs labs llabs div ldiv lldiv ffs ffsl ffsll tolower toupper __ctype_* __fdelt_chk hton? "
    "ntoh? "
    "pthread_equal thrd_equal __errno_location sysconf getpagesize getpid getenv getauxval "
    "get_nprocs get_nprocs_conf clock_getres strerror __atomic_is_lock_free __sched_cpucount "
    "__*[sdxt]i[234] __*[sdxt]c3 std::*thread::hardware_concurrency() std::__1::__next_prime(* "
    "std::__detail::_Prime_rehash_policy::* std::_Sp_make_shared_tag::* std::*_category() "
    "__once_proxy std::__future_base::_Result_base::* std::__1::to_string(*",
    "sqrt sqrt[fl] cbrt cbrt[fl] pow pow[fl] exp exp[fl2] exp2[fl] expm1* log log[fl2] log2[fl] "
    "log1[0p]* sin sin[fl] cos cos[fl] tan tan[fl] atan* tanh* hypot* ceil* floor* round* lround* "
    "llround* trunc trunc[fl] rint* lrint* llrint* nearbyint* fabs* fmod* fmin* fmax* ldexp* "
    "nextafter* copysign*",
    /* They seed a generator that the runtime replaces, or only give advice. */
    "srand srandom srand48 sched_[sg]etaffinity pthread_[sg]etaffinity_np pthread_setname_np",
    /* Start-up, exceptions, and ways to report an error and end. */
    "__cxa_finalize __cxa_allocate_exception __cxa_free_exception __cxa_throw __cxa_*virtual "
    "__cxa_bad_* __cxa_throw_bad_* __cxa_get_exception_ptr __cxa_call_unexpected __dynamic_cast "
    "__gxx_personality_* __gcc_personality_* _Unwind_Resume __stack_chk_fail "
    "std::*__throw_* std::terminate() std::__glibcxx_assert_fail(* std::*_error::* "
    "std::*exception::* std::bad_*::* std::*::bad_*::* std::out_of_range::* "
    "std::invalid_argument::* std::*ios_base::Init::* std::ios_base_library_init()",
};

static const char *const refused[] = {
    "pthread_* thrd_* mtx_* cnd_* sem_* aio_* mq_* shm* msgsnd msgrcv semop semget timer* "
    "eventfd* epoll_* pipe pipe2 socket* signal signalfd sigwait* sigsuspend sigtimedwait pause "
    "alarm setitimer raise kill tgkill vfork clone flock lockf *context _longjmp *longjmp_chk "
    "longjmp siglongjmp __atomic_* __sync_* GOMP_* omp_* __kmpc_* dlsym dlvsym",
    "std::*thread* std::*mutex* std::*condition_variable* std::*atomic* std::*barrier* "
    "std::__1::*future* std::__1::promise* std::__1::__assoc_* std::*pmr::* __gnu_cxx::__pool* "
    "__gnu_cxx::free_list::*",
};

/* They are in `refused` by name, but only set an option that the runtime does not follow. */
static const char *const options = "pthread_*attr_* pthread_sigmask";

static const substitute substitutes[] = {
    {"substitutes/libcxx.hpp",
     "std::__1::*mutex::*lock* std::__1::*mutex::*mutex() std::__1::__shared_mutex_base::* "
     "std::__1::condition_variable::[nw_]* std::__1::__call_once(* "
     "std::__1::chrono::s*_clock::now() "
     "std::__1::this_thread::* std::__1::__shared_weak_count::__release_weak() "
     "std::__1::__shared_weak_count::lock() std::__1::__*sp_mut* std::__1::__*_atomic_*",
     NULL},
    {"substitutes/tbb.hpp", "tbb::detail::r1::*allocate* tbb::detail::r1::cache_line_size()", NULL},
    {"substitutes/concurrency_kit.h", "ck_hp_*",
     "the functions of ck_hp that are compiled into libck were not explored; a plain version of "
     "them took their place"},
    {"substitutes/liburcu.h", "urcu_memb_*",
     "liburcu's grace periods and call_rcu, which are compiled, were not explored; a plain version "
     "of them took their place, with fences for membarrier"},
};

static bool matches(const char *patterns, const char *name) {
    bool found = false;
    for (size_t length; *patterns && !found; patterns += length + (patterns[length] == ' ')) {
        length = strcspn(patterns, " ");
        char *pattern = text_format("%.*s", (int)length, patterns);
        found = !fnmatch(pattern, name, 0);
        free(pattern);
    }
    return found;
}

static bool matches_any(const char *const groups[], size_t count, const char *name) {
    while (count && !matches(groups[count - 1], name))
        count--;
    return count;
}

import_kind import_classify(const char *name) {
    if (matches_any(harmless, COUNT_OF(harmless), name))
        return IMPORT_HARMLESS;
    return matches_any(refused, COUNT_OF(refused), name) && !matches(options, name) ? IMPORT_REFUSED
                                                                                    : IMPORT_UNSEEN;
}

const substitute *import_substitute(const char *name) {
    for (size_t i = 0; i < COUNT_OF(substitutes); i++)
        if (matches(substitutes[i].functions, name))
            return &substitutes[i];
    return NULL;
}

/* A row is `NUMBER: VALUE SIZE TYPE BINDING VISIBILITY UND NAME@VERSION`. The linker gives a type
 * to what it found in some library. It finds neither the runtime's hooks nor an absent weak symbol,
 * such as a sanitizer's annotation, which is then null here as it is in the measured build. */
static bool is_imported_function(const char *row, const char *name) {
    char type[16], binding[16];
    if (sscanf(row, "%*s %*s %*s %15s %15s", type, binding) != 2)
        return false;
    if (!text_equal(type, "NOTYPE"))
        return text_ends_with(type, "FUNC");
    return !text_equal(binding, "WEAK") && *name;
}

static bool read_column(const char *library_path, const char *spelling, word_list *out,
                        failure *why) {
    char *command[] = {"readelf", "-W", "--dyn-syms", (char *)spelling, (char *)library_path, NULL},
         *listing;
    bool listed = process_succeeded(process_run(command, &listing));
    for (char *rest = listing, *row; listed && (row = strsep(&rest, "\n"));) {
        char *name = strstr(row, " UND ");
        if (!name)
            continue;
        name += strlen(" UND ");
        name[strcspn(name, "@")] = '\0';
        if (is_imported_function(row, name) && !matches("__wrap_* __tsan_* gb_*", name))
            words_add(out, name);
    }
    free(listing);
    return listed ||
           fail_with(why, "readelf, from binutils, is needed to check the instrumented build");
}

/* lld lists a function even when every call of it goes to the runtime's stand-in. */
static bool has_stand_in(const char *symbol) {
    char *wrapped = text_format("__wrap_%s", symbol);
    bool found = dlsym(RTLD_DEFAULT, wrapped);
    free(wrapped);
    return found;
}

bool imports_read(const char *library_path, import_list *out, failure *why) {
    import_list all = {0};
    bool read = read_column(library_path, "-W", &all.symbols, why) &&
                read_column(library_path, "--demangle", &all.names, why) &&
                (all.symbols.count == all.names.count ||
                 fail_with(why, "cannot read what the instrumented build imports"));
    *out = (import_list){0};
    for (size_t i = 0; read && i < all.symbols.count; i++) {
        if (!has_stand_in(all.symbols.items[i])) {
            words_add(&out->symbols, all.symbols.items[i]);
            words_add(&out->names, all.names.items[i]);
        }
    }
    imports_free(&all);
    return read;
}

void imports_free(import_list *imports) {
    words_free(&imports->symbols);
    words_free(&imports->names);
}
