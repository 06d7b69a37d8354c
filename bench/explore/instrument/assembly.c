#include "explore/instrument/assembly.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "explore/instrument/unseen.h"
#include "explore/instrument/x86_calls.h"

#ifdef __x86_64__
enum { ON_X86 = true };
#else
enum { ON_X86 = false };
#endif

typedef struct {
    x86_writer writer; /* its file is NULL while examining */
    assembly_survey *survey;
    failure *why;
    bool under_x86, made_by_clang;
    bool is_inline, in_data; /* inside an asm statement, and there outside the code section */
    bool has_lock_prefix;
    char place[256];
} reader;

static const char *const BLANKS = " \t";

#define STARTS_WITH_ANY(text, ...) starts_with_any(text, (const char *const[]){__VA_ARGS__, NULL})

static bool starts_with_any(const char *text, const char *const starts[]) {
    while (*starts && !text_starts_with(text, *starts))
        starts++;
    return *starts;
}

static void copy(reader *self, const char *text, size_t length) {
    if (self->writer.out)
        fprintf(self->writer.out, "%.*s\n", (int)length, text);
}

/* gcc marks each statement with `# LINE "FILE" 1`. */
static void note_place(reader *self, const char *line) {
    char *rest;
    unsigned long number = text_starts_with(line, "# ") ? strtoul(line + 2, &rest, 10) : 0;
    if (number && text_starts_with(rest, " \"")) {
        char *file = text_format("%.*s", (int)strcspn(rest + 2, "\""), rest + 2);
        snprintf(self->place, sizeof self->place, " at %s:%lu", basename(file), number);
        free(file);
    }
}

static bool refuse(reader *self, const char *statement) {
    return fail_with(self->why, "the explorer cannot see into its inline assembly (`%s%.200s`%s)",
                     self->has_lock_prefix ? "lock " : "", statement, self->place);
}

/* Data among instructions may be an instruction, and a macro may hide one. */
static bool take_directive(reader *self, const char *directive) {
    if (STARTS_WITH_ANY(directive, ".section", ".pushsection"))
        self->in_data = !strstr(directive, ".text");
    else if (STARTS_WITH_ANY(directive, ".data", ".bss"))
        self->in_data = true;
    else if (STARTS_WITH_ANY(directive, ".text", ".popsection", ".previous"))
        self->in_data = false;
    else if (!self->in_data &&
             STARTS_WITH_ANY(directive, ".byte", ".2byte", ".4byte", ".8byte", ".word", ".short",
                             ".value", ".long", ".int", ".quad", ".inst", ".asci", ".fill",
                             ".macro", ".irp", ".inc", ".code"))
        return refuse(self, directive);
    copy(self, directive, strlen(directive));
    return true;
}

static void translate(reader *self, const x86_instruction *decoded) {
    if (self->writer.out)
        x86_write_instruction(&self->writer, decoded);
    else
        self->survey->needs_x86_order |= decoded->effect != X86_COUNTER;
}

static bool take_instruction(reader *self, const char *instruction) {
    x86_instruction decoded = {.effect = X86_PRIVATE};
    if (ON_X86)
        decoded = x86_decode(instruction, self->has_lock_prefix);
    else if (is_atomic_instruction(instruction) || strstr(instruction, "fence") ||
             STARTS_WITH_ANY(instruction, "svc", "bl ", "blr") ||
             (strpbrk(instruction, "([") && !STARTS_WITH_ANY(instruction, "prfm", "prefetch")))
        decoded.effect = X86_UNKNOWN;
    if (decoded.effect == X86_UNKNOWN)
        return refuse(self, instruction);
    if (decoded.effect == X86_PRIVATE)
        copy(self, instruction, strlen(instruction));
    else
        translate(self, &decoded);
    self->has_lock_prefix = false;
    return true;
}

static bool is_word(const char *text, const char *word) {
    size_t length = strcspn(text, BLANKS);
    return length == strlen(word) && !strncasecmp(text, word, length);
}

/* A repeat prefix can be dropped: `rep nop` only pauses, and string instructions are refused. */
static bool take_statement(reader *self, const char *statement) {
    for (;;) {
        statement += strspn(statement, BLANKS);
        size_t word = strcspn(statement, " \t:\"");
        if (!*statement)
            return true;
        if (statement[word] == ':')
            copy(self, statement, ++word);
        else if (is_word(statement, "lock"))
            self->has_lock_prefix = true;
        else if (!is_word(statement, "rep") && !is_word(statement, "xacquire") &&
                 !is_word(statement, "xrelease") && !is_word(statement, "repne") &&
                 !is_word(statement, "repe") && !is_word(statement, "repz") &&
                 !is_word(statement, "repnz"))
            break;
        statement += word;
    }
    if (*statement == '.')
        return take_directive(self, statement);
    return take_instruction(self, statement);
}

/* Cuts the line at its first `;` or comment outside quotes. Returns the rest, or NULL. */
static char *end_statement(char *line) {
    bool is_quoted = false;
    for (char *at = line; *at; at++) {
        if (is_quoted && *at == '\\' && at[1])
            at++;
        else if (*at == '"')
            is_quoted = !is_quoted;
        char *comment_end = text_starts_with(at, "/*") ? strstr(at, "*/") : NULL;
        if (!is_quoted && comment_end) {
            memset(at, ' ', (size_t)(comment_end + 2 - at));
        } else if (!is_quoted && (*at == ';' || text_starts_with(at, ON_X86 ? "#" : "//"))) {
            char *rest = *at == ';' ? at + 1 : NULL;
            *at = '\0';
            return rest;
        }
    }
    return NULL;
}

static bool take_inline_line(reader *self, char *line) {
    note_place(self, line);
    for (char *rest = *line == '#' ? NULL : line; rest;) {
        char *statement = rest;
        rest = end_statement(statement);
        if (!take_statement(self, statement))
            return false;
    }
    return true;
}

/* Intrinsics become these with no call to us. Spills and constants are no shared memory. */
static bool is_uninstrumented(const reader *self, const char *instruction) {
    const char *operand = strchr(instruction, '(');
    bool may_be_shared = operand && !STARTS_WITH_ANY(operand, "(%rsp)", "(%rbp)", "(%rip)");
    if (may_be_shared && self->made_by_clang &&
        (strstr(instruction, "%ymm") || strstr(instruction, "%zmm")))
        return true;
    return STARTS_WITH_ANY(instruction, "xbegin", "rdrand", "rdseed", "rdpid", "maskmov") ||
           (may_be_shared &&
            STARTS_WITH_ANY(instruction, "movnt", "vmovnt", "vmaskmov", "vpmaskmov", "lddqu",
                            "vlddqu", "vgather", "vpgather", "vscatter", "vpscatter", "movdir"));
}

static void note_uninstrumented(reader *self, const char *instruction) {
    char *caveat =
        text_format("it has an instruction whose effect the explorer does not see (`%.*s`)",
                    (int)strcspn(instruction, BLANKS), instruction);
    word_list *caveats = &self->survey->caveats;
    if (!caveats->count || !text_equal(caveats->items[caveats->count - 1], caveat))
        words_add(caveats, caveat);
    free(caveat);
}

/* The name after `__tsan_`, if this calls a hook that x86_hooks.c has a form of. */
static const char *access_hook_in(const char *instruction) {
    const char *hook = strstr(instruction, "__tsan_");
    if (!hook)
        return NULL;
    hook += strlen("__tsan_");
    const char *size = hook + strcspn(hook, "0123456789");
    bool is_access = STARTS_WITH_ANY(hook, "read", "write", "volatile_");
    return is_access && *size && strchr("1248", *size) && !isdigit((unsigned char)size[1]) ? hook
                                                                                           : NULL;
}

static void take_compiled_line(reader *self, const char *line, const char *instruction) {
    if (ON_X86 && STARTS_WITH_ANY(instruction, "mfence", "rdtsc") && !strchr(instruction, ':')) {
        x86_instruction decoded = x86_decode(instruction, false);
        translate(self, &decoded);
    } else if (!self->writer.out) {
        if (ON_X86 && instruction > line && is_uninstrumented(self, instruction))
            note_uninstrumented(self, instruction);
    } else if (self->under_x86 && instruction > line) {
        /* The linker needs the instructions that call __tls_get_addr to stay together. */
        if (STARTS_WITH_ANY(instruction, "call", "ret") && !strstr(instruction, "__tls_get_addr") &&
            !strstr(instruction, "__emutls_get_address"))
            x86_write_settling(&self->writer);
        const char *hook = access_hook_in(instruction);
        if (hook)
            fprintf(self->writer.out, "%.*sgb_x86_", (int)(hook - strlen("__tsan_") - line), line);
        copy(self, hook ? hook : line, strlen(hook ? hook : line));
    } else {
        copy(self, line, strlen(line));
    }
}

static bool take_line(reader *self, char *line) {
    char *start = line + strspn(line, BLANKS);
    const char *comment = start + strspn(start, "#/ ");
    bool is_comment = comment > start;
    if (is_comment && STARTS_WITH_ANY(comment, "APP", "Start of file scope inline assembly"))
        self->is_inline = true;
    else if (is_comment && STARTS_WITH_ANY(comment, "NO_APP", "End of file scope inline assembly"))
        self->is_inline = self->in_data = false;
    else if (self->is_inline)
        return take_inline_line(self, start);
    else
        take_compiled_line(self, line, start);
    return self->is_inline || !self->has_lock_prefix || refuse(self, "");
}

static bool read_assembly(reader *self, const char *assembly) {
    char *text = text_format("%s", assembly);
    bool clear = true;
    for (char *rest = text, *line; clear && (line = strsep(&rest, "\n"));)
        clear = take_line(self, line);
    free(text);
    return clear;
}

bool assembly_examine(const char *assembly, assembly_survey *survey, failure *why) {
    reader self = {
        .survey = survey, .why = why, .made_by_clang = strstr(assembly, "clang version")};
    return read_assembly(&self, assembly);
}

void assembly_rewrite(const char *assembly, bool under_x86, FILE *out) {
    static const char *const extended[] = {"%ymm", "%zmm",  "%xmm16", "%k0",
                                           "%k1",  "\tfld", "\tfild"};
    failure unused;
    reader self = {.writer.out = out, .why = &unused, .under_x86 = under_x86};
    for (size_t i = 0; i < COUNT_OF(extended); i++)
        self.writer.has_extended_registers |= strstr(assembly, extended[i]) != NULL;
    read_assembly(&self, assembly);
}
