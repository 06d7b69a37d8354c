#include "explore/instrument/x86_instruction.h"

#include <ctype.h>

#include "base/memory.h"
#include "base/text.h"

static const char SUFFIXES[] = "bwlq";

/* Instructions with a size suffix, by what they do to a last operand in memory. Memory in any other
 * place is read. OP_NOTHING marks an update that is not followed under `lock`. */
static const struct {
    const char *stems;
    x86_effect effect;
    op_kind kind;
    const char *amount;
} families[] = {
    {"mov", X86_WRITES, OP_STORE, NULL},
    {"cmp test mul imul div idiv bsf bsr popcnt lzcnt tzcnt", X86_READS, OP_LOAD, NULL},
    {"xchg", X86_UPDATES, OP_EXCHANGE, NULL},
    {"cmpxchg", X86_UPDATES, OP_CAS, NULL},
    {"add xadd", X86_UPDATES, OP_ADD, NULL},
    {"sub", X86_UPDATES, OP_SUB, NULL},
    {"inc", X86_UPDATES, OP_ADD, "$1"},
    {"dec", X86_UPDATES, OP_SUB, "$1"},
    {"and", X86_UPDATES, OP_AND, NULL},
    {"or", X86_UPDATES, OP_OR, NULL},
    {"xor", X86_UPDATES, OP_XOR, NULL},
    {"not", X86_UPDATES, OP_XOR, "$-1"},
    {"neg", X86_NEGATES, OP_SUB, NULL},
    {"adc sbb shl sal shr sar rol ror", X86_UPDATES, OP_NOTHING, NULL},
    {"bt", X86_TESTS_BIT, OP_LOAD, NULL},
    {"bts", X86_TESTS_BIT, OP_OR, NULL},
    {"btr", X86_TESTS_BIT, OP_AND, NULL},
    {"btc", X86_TESTS_BIT, OP_XOR, NULL},
};

/* Moves whose name gives the size in memory. An aligned 16-byte move is atomic on CPUs with AVX. */
static const struct {
    const char *names;
    unsigned size;
} moves[] = {
    {"movzbw movzbl movzbq movsbw movsbl movsbq", 1},
    {"movzwl movzwq movswl movswq", 2},
    {"movslq movd vmovd movss vmovss", 4},
    {"vmovq movsd vmovsd", 8},
    {"movdqa vmovdqa movaps vmovaps movapd vmovapd", 16},
};

/* Whether `names`, parted by spaces, has the first `length` bytes of `word`. */
static bool is_listed(const char *names, const char *word, size_t length) {
    for (size_t span; *names; names += span + (names[span] == ' '))
        if ((span = strcspn(names, " ")) == length && !strncmp(names, word, length))
            return true;
    return false;
}

static bool is_named(const x86_instruction *decoded, const char *names) {
    return is_listed(names, decoded->mnemonic, strlen(decoded->mnemonic));
}

/* 0 unless the mnemonic is one of `stems` with a suffix. */
static unsigned size_by_suffix(const x86_instruction *decoded, const char *stems) {
    size_t stem = strlen(decoded->mnemonic) - 1;
    const char *suffix = strchr(SUFFIXES, decoded->mnemonic[stem]);
    return suffix && is_listed(stems, decoded->mnemonic, stem) ? 1U << (suffix - SUFFIXES) : 0;
}

static bool has_stem(const x86_instruction *decoded, const char *stems) {
    return is_named(decoded, stems) || size_by_suffix(decoded, stems);
}

char x86_suffix(unsigned size) {
    return SUFFIXES[__builtin_ctz(size)];
}

/* 0 for anything but a general register. */
static unsigned register_size(const char *operand) {
    size_t length = strlen(operand);
    if (*operand != '%' || length < 3 || strstr(operand, "mm"))
        return 0;
    char last = (char)tolower(operand[length - 1]), first = (char)tolower(operand[1]);
    if (last == 'l' || last == 'h' || last == 'b')
        return 1;
    if (first == 'r')
        return last == 'w' ? 2 : last == 'd' ? 4 : 8;
    return first == 'e' ? 4 : 2;
}

static bool is_memory(const char *operand) {
    return *operand != '$' && (*operand != '%' || strchr(operand, ':'));
}

static bool split(const char *statement, x86_instruction *out) {
    size_t length = strcspn(statement, " \t");
    if (!length || length >= sizeof out->mnemonic)
        return false;
    for (size_t i = 0; i < length; i++)
        out->mnemonic[i] = (char)tolower(statement[i]);
    size_t used = 0;
    int depth = 0;
    for (const char *at = statement + length; *at; at++) {
        depth += (*at == '(') - (*at == ')');
        if (*at == ',' && !depth) {
            used = 0;
        } else if (!isspace((unsigned char)*at)) {
            if ((!used && out->operand_count++ == MOST_OPERANDS) || used == LONGEST_OPERAND - 1)
                return false;
            out->operands[out->operand_count - 1][used++] = *at;
        }
    }
    return true;
}

const char *x86_source_operand(const x86_instruction *decoded) {
    if (decoded->amount || decoded->operand_count != 2)
        return decoded->amount;
    return decoded->operands[1 - decoded->memory_operand];
}

static x86_effect effect_without_memory_operand(const x86_instruction *decoded) {
    if (is_named(decoded, "mfence"))
        return X86_FENCE;
    if (is_named(decoded, "lfence sfence"))
        return X86_NO_ORDER;
    if (is_named(decoded, "rdtsc rdtscp"))
        return X86_COUNTER;
    bool is_string = !decoded->operand_count && (has_stem(decoded, "movs stos lods scas cmps") ||
                                                 is_named(decoded, "movsd stosd lodsd"));
    bool is_opaque =
        has_stem(decoded, "syscall sysenter int call xlat maskmov xend xabort xtest") ||
        is_named(decoded, "monitor mwait monitorx mwaitx umonitor umwait maskmovdqu vmaskmovdqu");
    return is_string || is_opaque ? X86_UNKNOWN : X86_PRIVATE;
}

static x86_effect effect_on_memory(x86_instruction *decoded) {
    bool is_last = decoded->memory_operand == decoded->operand_count - 1;
    if (is_named(decoded, "cmpxchg8b cmpxchg16b")) {
        decoded->size = is_named(decoded, "cmpxchg8b") ? 8 : 16;
        decoded->kind = OP_CAS;
        return X86_UPDATES;
    }
    if (text_starts_with(decoded->mnemonic, "set")) {
        decoded->size = 1;
        return X86_WRITES;
    }
    const char *other = decoded->operand_count == 2 ? x86_source_operand(decoded) : "";
    for (size_t i = 0; i < COUNT_OF(moves); i++) {
        decoded->size = moves[i].size;
        if (is_named(decoded, moves[i].names) && (strstr(other, "xmm") || register_size(other)))
            return is_last ? X86_WRITES : X86_READS;
    }
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        if (!has_stem(decoded, families[i].stems))
            continue;
        decoded->size = size_by_suffix(decoded, families[i].stems);
        if (is_named(decoded, families[i].stems))
            decoded->size = families[i].kind == OP_NOTHING ? 0 : register_size(other);
        decoded->kind = families[i].kind;
        decoded->amount = families[i].amount;
        decoded->is_locked |= decoded->kind == OP_EXCHANGE;
        return is_last || decoded->kind == OP_EXCHANGE ? families[i].effect : X86_READS;
    }
    decoded->size = register_size(other);
    return text_starts_with(decoded->mnemonic, "cmov") ? X86_READS : X86_UNKNOWN;
}

static bool can_be_locked(const x86_instruction *decoded) {
    return decoded->effect >= X86_UPDATES && decoded->kind != OP_LOAD &&
           decoded->kind != OP_NOTHING;
}

static bool changes_nothing_on_stack(const x86_instruction *decoded) {
    const char *source = x86_source_operand(decoded);
    return decoded->effect == X86_UPDATES && (decoded->kind == OP_ADD || decoded->kind == OP_OR) &&
           source && (text_equal(source, "$0") || text_equal(source, "$0x0")) &&
           text_ends_with(decoded->operands[decoded->memory_operand], "(%rsp)");
}

static x86_effect effect_of(x86_instruction *decoded) {
    if (has_stem(decoded, "lea nop clflush clflushopt clwb cldemote") ||
        text_starts_with(decoded->mnemonic, "prefetch"))
        return X86_PRIVATE;
    if (*decoded->mnemonic == 'j' || text_starts_with(decoded->mnemonic, "loop"))
        return *decoded->operands[0] == '*' ? X86_UNKNOWN : X86_PRIVATE;
    unsigned memory_operands = 0;
    for (unsigned i = 0; i < decoded->operand_count; i++) {
        if (is_memory(decoded->operands[i])) {
            decoded->memory_operand = i;
            memory_operands++;
        }
    }
    if (!memory_operands)
        return effect_without_memory_operand(decoded);
    /* lea gives no address for a segment, and Intel's syntax has other brackets. */
    if (memory_operands > 1 || strpbrk(decoded->operands[decoded->memory_operand], ":[@*"))
        return X86_UNKNOWN;
    x86_effect effect = effect_on_memory(decoded);
    return decoded->size ? effect : X86_UNKNOWN;
}

x86_instruction x86_decode(const char *statement, bool has_lock_prefix) {
    x86_instruction decoded = {.is_locked = has_lock_prefix};
    if (split(statement, &decoded))
        decoded.effect = effect_of(&decoded);
    if (decoded.is_locked && !can_be_locked(&decoded))
        decoded.effect = X86_UNKNOWN;
    else if (decoded.is_locked && changes_nothing_on_stack(&decoded))
        decoded.effect = X86_FENCE;
    return decoded;
}
