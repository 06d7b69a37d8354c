#include "explore/library/library.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "explore/runtime/notes.h"
#include "explore/runtime/thread_locals.h"
#include "explore/stand_ins/compiled_frees.h"
#include "explore/stand_ins/services.h"
#include "explore/stand_ins/x86_hooks.h"
#include "types/description.h"

enum { LARGEST_COPIED_DATA = 128 << 10 };

static object_list objects;
static char *data_image;
static size_t copied_size; /* the rest of the data is a private mapping of its image */

static void note_segments(const struct dl_phdr_info *info) {
    uintptr_t start = 0, end = 0, read_only_end = 0;
    for (int i = 0; i < info->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &info->dlpi_phdr[i];
        uintptr_t address = info->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_LOAD && segment->p_flags & PF_W) {
            start = address;
            end = address + segment->p_memsz;
        } else if (segment->p_type == PT_GNU_RELRO) {
            read_only_end = address + segment->p_memsz;
        } else if (segment->p_type == PT_TLS) {
            thread_locals_open((const void *)address, segment->p_filesz, segment->p_memsz);
            library.thread_local_module = info->dlpi_tls_modid;
        }
    }
    start = start < read_only_end ? read_only_end : start;
    library.data = (char *)start;
    library.data_size = end > start ? end - start : 0;
}

static int visit_loaded(struct dl_phdr_info *info, size_t size, void *unused) {
    (void)size, (void)unused;
    if (info->dlpi_addr == library.base)
        note_segments(info);
    return 0;
}

/* Those whose functions explore/instrument/imports.c sorts one by one. Abseil's hashing only
 * computes. */
static bool is_known_library(const char *path) {
    static const char *const names[] = {"libc.",
                                        "libm.",
                                        "libstdc++.",
                                        "libc++",
                                        "libgcc_s.",
                                        "libatomic.",
                                        "libpthread.",
                                        "libdl.",
                                        "librt.",
                                        "libunwind.",
                                        "ld-",
                                        "ld64.",
                                        "libabsl_raw_hash_set.",
                                        "libabsl_hash.",
                                        "libabsl_low_level_hash.",
                                        "libabsl_city."};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (text_starts_with(path, names[i]))
            return true;
    return false;
}

/* Code in another library runs unseen, so its synchronisation would be missed. */
static bool check_dependencies(const struct link_map *map, failure *why) {
    const char *strings = NULL;
    for (const ElfW(Dyn) *entry = map->l_ld; entry->d_tag != DT_NULL; entry++) {
        if (entry->d_tag == DT_STRTAB)
            strings = (const char *)(entry->d_un.d_ptr +
                                     (entry->d_un.d_ptr < map->l_addr ? map->l_addr : 0));
        if (entry->d_tag == DT_FLAGS && entry->d_un.d_val & DF_STATIC_TLS)
            return fail_with(
                why, "it has initial-exec thread-local variables, which fibers cannot have");
    }
    unsigned unknown = 0;
    for (const ElfW(Dyn) *entry = map->l_ld; strings && entry->d_tag != DT_NULL; entry++) {
        const char *name = strings + entry->d_un.d_val;
        if (entry->d_tag != DT_NEEDED || is_known_library(name))
            continue;
        if (unknown++)
            failure_set(why, "%s and %s", why->text, name);
        else
            failure_set(why, "it calls %s", name);
    }
    return !unknown ||
           fail_with(why, "%s, which %s not instrumented", why->text, unknown > 1 ? "are" : "is");
}

/* Copying a large static pool back for every execution would cost far more than the execution.
 * Dropping the pages of a private mapping costs only as much as was touched. */
static bool map_image(char *start, size_t size, size_t page) {
    int file = memfd_create("globals", MFD_CLOEXEC);
    bool saved = file >= 0 && ftruncate(file, (off_t)size) == 0;
    for (size_t at = 0; saved && at < size; at += page)
        if (start[at] || memcmp(start + at, start + at + 1, page - 1) != 0)
            saved = pwrite(file, start + at, page, (off_t)at) == (ssize_t)page;
    saved = saved &&
            mmap(start, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_FIXED, file, 0) == start;
    if (file >= 0)
        close(file);
    return saved;
}

static void save_data(void) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE), head = -(uintptr_t)library.data % page;
    bool mapped =
        library.data_size > LARGEST_COPIED_DATA &&
        map_image(library.data + head, (library.data_size - head + page - 1) / page * page, page);
    copied_size = mapped ? head : library.data_size;
    data_image = allocate(copied_size + 1, 1);
    memcpy(data_image, library.data, copied_size);
}

static void note_caveats(void) {
    for (const char *text = dlsym(library.handle, LIBRARY_CAVEATS); text && *text;
         text += strlen(text) + 1)
        notes_add_caveat("%s", text);
}

bool library_open(const char *path, unsigned threads, failure *why) {
    if (!arena_open(threads, why) || !heap_open(why))
        return false;
    services_open();
    struct link_map *map;
    if (!registry_load(path, NULL, NULL, &objects, &library.handle, why))
        return false;
    if (dlinfo(library.handle, RTLD_DI_LINKMAP, &map) != 0)
        return fail_with(why, "%s", dlerror());
    library.path = map->l_name;
    library.base = map->l_addr;
    dl_iterate_phdr(visit_loaded, NULL);
    if (library.thread_local_size > MOST_THREAD_LOCAL_BYTES)
        return fail_with(why, "its thread-local variables exceed %d KiB",
                         MOST_THREAD_LOCAL_BYTES >> 10);
    heap_seal();
    services_seal();
    save_data();
    note_caveats();
    compiled_frees_redirect();
    library.has_cpp = dlsym(library.handle, "gb_has_cpp"); /* see prelude.h */
    return check_dependencies(map, why) && x86_open(why);
}

bool library_find(const object *native, object *instrumented, failure *why) {
    const object *found = object_list_find(&objects, native->name);
    if (!found)
        return fail_with(why, "the instrumented build has no object named '%s'", native->name);
    *instrumented = *found;
    instrumented->type = native->type; /* a user-defined one was probed only there */
    if (native->role == ROLE_REF) {
        *instrumented = object_from_reference(found->reference, native->lock);
        *(void **)&instrumented->create_locked = dlsym(library.handle, "mksync_create");
        *(void **)&instrumented->destroy = dlsym(library.handle, "mksync_destroy");
    }
    return true;
}

void library_reset(heap_policy policy) {
    heap_reset(policy);
    services_reset();
    if (library.under_x86)
        x86_reset();
    memcpy(library.data, data_image, copied_size);
    if (copied_size < library.data_size)
        madvise(library.data + copied_size, library.data_size - copied_size, MADV_DONTNEED);
    for (unsigned thread = 0; library.thread_local_size && thread < arena.threads; thread++)
        thread_locals_renew(thread);
}

void library_visit_state(state_visitor visit, void *context) {
    visit(library.data, library.data_size, context);
    for (unsigned thread = 0; thread < arena.threads; thread++)
        visit(arena_thread_locals(thread), library.thread_local_size, context);
    heap_visit_state(visit, context);
    services_visit_state(visit, context);
    if (library.under_x86)
        x86_visit_state(visit, context);
}

bool library_has_thread_state(void) {
    return library.thread_local_size || services_made_a_key();
}

void library_renew_thread(void) {
    thread_locals_renew(running_thread);
    services_renew_thread();
}
