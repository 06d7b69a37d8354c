#include "explore/stand_ins/compiled_frees.h"

#include <link.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/text.h"
#include "explore/runtime/heap.h"

typedef struct {
    const char *names;
    const ElfW(Sym) * symbols;
    const ElfW(Rela) * relocations[2]; /* those of calls, and the rest */
    size_t bytes[2];
} dynamic_section;

static void free_either(void *memory) {
    if (arena_has(memory))
        heap_free(memory, CALLER_PC);
    else
        free(memory);
}

static dynamic_section read_section(const ElfW(Dyn) * entry, uintptr_t base) {
    dynamic_section section = {0};
    for (; entry->d_tag != DT_NULL; entry++) {
        const void *address = (void *)(entry->d_un.d_ptr + (entry->d_un.d_ptr < base ? base : 0));
        if (entry->d_tag == DT_STRTAB)
            section.names = address;
        else if (entry->d_tag == DT_SYMTAB)
            section.symbols = address;
        else if (entry->d_tag == DT_JMPREL || entry->d_tag == DT_RELA)
            section.relocations[entry->d_tag == DT_RELA] = address;
        else if (entry->d_tag == DT_PLTRELSZ || entry->d_tag == DT_RELASZ)
            section.bytes[entry->d_tag == DT_RELASZ] = entry->d_un.d_val;
    }
    return section;
}

static void redirect_in(const dynamic_section *section, unsigned which, uintptr_t base) {
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    for (size_t i = 0; i < section->bytes[which] / sizeof(ElfW(Rela)); i++) {
        const ElfW(Rela) *each = &section->relocations[which][i];
        uintptr_t slot = base + each->r_offset;
        if (text_equal(section->names + section->symbols[ELF64_R_SYM(each->r_info)].st_name,
                       "free") &&
            !mprotect((void *)(slot & -page), page, PROT_READ | PROT_WRITE))
            *(void (**)(void *))slot = free_either;
    }
}

static int visit_loaded(struct dl_phdr_info *info, size_t size, void *unused) {
    (void)size, (void)unused;
    bool is_cpp = strstr(info->dlpi_name, "/libstdc++.") || strstr(info->dlpi_name, "/libc++");
    for (int i = 0; is_cpp && i < info->dlpi_phnum; i++) {
        if (info->dlpi_phdr[i].p_type != PT_DYNAMIC)
            continue;
        uintptr_t base = info->dlpi_addr;
        dynamic_section section = read_section((void *)(base + info->dlpi_phdr[i].p_vaddr), base);
        for (unsigned which = 0; which < 2; which++)
            if (section.names && section.symbols && section.relocations[which])
                redirect_in(&section, which, base);
    }
    return 0;
}

void compiled_frees_redirect(void) {
    if (sizeof(void *) == 8) /* 32-bit relocations have other forms */
        dl_iterate_phdr(visit_loaded, NULL);
}
