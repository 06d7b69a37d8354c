#include "explore/report/code_references.h"

#include <link.h>
#include <string.h>

#include "explore/library/library.h"

#if defined(__x86_64__) || defined(__aarch64__)

static uintptr_t imports_start, imports_end;

/* The imported addresses lie in the part that is made read-only once it is filled in. */
static int find_imports(struct dl_phdr_info *info, size_t size, void *unused) {
    (void)size, (void)unused;
    for (int i = 0; info->dlpi_addr == library.base && i < info->dlpi_phnum; i++) {
        if (info->dlpi_phdr[i].p_type == PT_GNU_RELRO) {
            imports_start = info->dlpi_addr + info->dlpi_phdr[i].p_vaddr;
            imports_end = imports_start + info->dlpi_phdr[i].p_memsz;
        }
    }
    return 0;
}

static uintptr_t import_at(uintptr_t slot) {
    if (!imports_end)
        dl_iterate_phdr(find_imports, NULL);
    uintptr_t target = 0;
    if (slot % sizeof target == 0 && slot >= imports_start && slot < imports_end)
        memcpy(&target, (const void *)slot, sizeof target);
    return target;
}

#endif

#if defined(__x86_64__)

enum { CALL = 0xe8, INDIRECT = 0xff, CALL_THROUGH_RIP = 0x15, LEA = 0x8d };
enum { RIP_MASK = 0xc7, RIP_RELATIVE = 5 };

static uintptr_t relative_to_end(const uint8_t *end) {
    int32_t offset;
    memcpy(&offset, end - sizeof offset, sizeof offset);
    return (uintptr_t)end + (uintptr_t)(intptr_t)offset;
}

/* Every byte is tried as an instruction's first. A false match leads nowhere that is a function. */
void code_visit_references(const uint8_t *code, size_t size,
                           void (*visit)(code_reference found, void *context), void *context) {
    for (const uint8_t *at = code, *end = code + size; at + 5 <= end; at++) {
        if (at[0] == CALL)
            visit((code_reference){relative_to_end(at + 5), at + 5, false}, context);
        else if (at + 6 <= end && at[0] == INDIRECT && at[1] == CALL_THROUGH_RIP)
            visit((code_reference){import_at(relative_to_end(at + 6)), at + 6, true}, context);
        else if (at + 6 <= end && at[0] == LEA && (at[1] & RIP_MASK) == RIP_RELATIVE)
            visit((code_reference){relative_to_end(at + 6), NULL, false}, context);
    }
}

#elif defined(__aarch64__)

enum { REGISTERS = 32, PAGE_BITS = 12 };

static uintptr_t sign_extended(uint32_t field, unsigned bits) {
    return (uintptr_t)((int64_t)((uint64_t)field << (64 - bits)) >> (64 - bits));
}

/* An address is built in a register, by adrp and then ldr or add, shortly before it is used. */
void code_visit_references(const uint8_t *code, size_t size,
                           void (*visit)(code_reference found, void *context), void *context) {
    uintptr_t held[REGISTERS] = {0};
    for (const uint8_t *at = code; at + 4 <= code + size; at += 4) {
        uint32_t word;
        memcpy(&word, at, sizeof word);
        unsigned to = word & 31, from = word >> 5 & 31, offset = word >> 10 & 0xfff;
        if ((word & 0xfc000000) == 0x94000000) { /* bl */
            visit((code_reference){(uintptr_t)at + 4 * sign_extended(word, 26), at + 4, false},
                  context);
        } else if ((word & 0xfffffc1f) == 0xd63f0000) { /* blr */
            visit((code_reference){held[from], at + 4, true}, context);
        } else if ((word & 0x9f000000) == 0x90000000) { /* adrp */
            uintptr_t pages = sign_extended((word >> 5 & 0x7ffff) << 2 | (word >> 29 & 3), 21);
            held[to] = (((uintptr_t)at >> PAGE_BITS) + pages) << PAGE_BITS;
        } else if ((word & 0xffc00000) == 0xf9400000) { /* ldr */
            held[to] = import_at(held[from] + sizeof(uintptr_t) * offset);
        } else if ((word & 0xffc00000) == 0x91000000) { /* add */
            visit((code_reference){held[from] + offset, NULL, false}, context);
        }
    }
}

#else

void code_visit_references(const uint8_t *code, size_t size,
                           void (*visit)(code_reference found, void *context), void *context) {
    (void)code, (void)size, (void)visit, (void)context;
}

#endif
