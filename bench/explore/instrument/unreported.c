#include "explore/instrument/unreported.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "base/words.h"

static const char COPIES[] = "a call takes or returns a structure by value";

static char *caveat(const char *function, const char *what, const char *compiler) {
    return text_format("in %.*s %s, and %s does not report that access",
                       (int)strcspn(function, "<( "), function, what, compiler);
}

/* In gcc's dump a call is `[RESULT = ]FUNCTION (ARGUMENTS);`. Scalars are loaded and stored by
 * statements of their own, so any operand of a call that lies in memory is a structure. */

static void list_globals(const char *assembly, word_list *names) {
    char *text = text_format("%s", assembly);
    for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
        if (!text_starts_with(line, "\t.comm\t") &&
            !(text_starts_with(line, "\t.type\t") && text_ends_with(line, "object")))
            continue;
        char *name = strrchr(line, '\t') + 1;
        if (text_starts_with(name, "_ZL")) /* a static in C++ */
            name += strspn(name + strlen("_ZL"), "0123456789") + strlen("_ZL");
        name[strcspn(name, ".,")] = '\0';
        if (*name && !text_starts_with(name, "_Z"))
            words_add(names, name);
    }
    free(text);
}

static bool may_be_shared(const char *operand, const word_list *globals) {
    if (*operand == '&' || strchr(operand, '"') || strstr(operand, ")&"))
        return false;
    size_t length = strcspn(operand, ".[");
    for (size_t i = 0; i < globals->count; i++)
        if (!strncmp(operand, globals->items[i], length) && !globals->items[i][length])
            return true;
    return *operand == '*' || text_starts_with(operand, "MEM") || strstr(operand, "->");
}

/* Takes the call apart from its end, since the function's name may hold anything. */
static bool call_copies(char *statement, const word_list *globals) {
    if (!text_ends_with(statement, ");") || strstr(statement, "__asm__") || strchr(statement, '#'))
        return false;
    char *at = statement + strlen(statement) - strlen(");");
    *at = '\0';
    bool copies = false;
    for (int depth = 0; depth >= 0 && --at > statement;) {
        depth += (*at == ')' || *at == ']') - (*at == '(' || *at == '[');
        if (depth < 0 || (!depth && *at == ',')) {
            copies |= may_be_shared(at + 1 + (at[1] == ' '), globals);
            *at = '\0';
        }
    }
    if (at <= statement || at[-1] != ' ')
        return false; /* a name such as p_1(D), or a conversion */
    char *equals = strstr(statement, " = ");
    if (equals)
        *equals = '\0';
    return copies || (equals && may_be_shared(statement, globals));
}

char *unreported_by_gcc(const char *dump, const char *assembly) {
    static const char HEADING[] = ";; Function ", IN_PLACE[] = " [return slot optimization]";
    /* A result that is built in place is seen if its function has a pointer to it, as for a class
     * with a constructor, and unseen if the function calls it <retval>. */
    bool hides_results = strstr(dump, "return <retval>;");
    word_list globals = {0};
    list_globals(assembly, &globals);
    char *text = text_format("%s", dump), *found = NULL;
    const char *function = "";
    for (char *rest = text, *line; !found && (line = strsep(&rest, "\n"));) {
        if (hides_results && text_ends_with(line, IN_PLACE))
            line[strlen(line) - strlen(IN_PLACE)] = '\0';
        if (text_starts_with(line, HEADING))
            function = line + strlen(HEADING);
        else if (strstr(line, " __builtin_ia32_load") || strstr(line, " __builtin_ia32_store"))
            found = caveat(function, "an intrinsic loads or stores part of a vector", "gcc");
        else if (*line == ' ' && call_copies(line + strspn(line, " "), &globals))
            found = caveat(function, COPIES, "gcc");
    }
    free(text);
    words_free(&globals);
    return found;
}

/* `locals` holds the names of the function's own variables, and `name` ends at a comma or bracket.
 */
static bool is_local(const char *name, const word_list *locals) {
    size_t length = strcspn(name, ",) ");
    for (size_t i = 0; i < locals->count; i++)
        if (!strncmp(name, locals->items[i], length) && !locals->items[i][length])
            return true;
    return false;
}

/* `%2 = alloca ...`, or an address within a local: `%3 = bitcast TYPE %2 to ...`. */
static void note_local(char *instruction, word_list *locals) {
    char *equals = strstr(instruction, " = ");
    if (!equals)
        return;
    bool is_own = text_starts_with(equals, " = alloca ");
    if (text_starts_with(equals, " = bitcast ") || text_starts_with(equals, " = getelementptr "))
        for (const char *at = equals; !is_own && (at = strchr(at + 1, '%'));)
            is_own = is_local(at, locals);
    *equals = '\0';
    if (is_own)
        words_add(locals, instruction);
}

/* Such an argument is `byval(TYPE) align N ADDRESS`. */
static bool passes_shared_structure(const char *instruction, const word_list *locals) {
    for (const char *at = instruction;
         (at = strstr(at, " byval(")) && (at = strstr(at, " align "));)
        if (!is_local(at += strlen(" align") + strspn(at + strlen(" align"), " 0123456789"),
                      locals))
            return true;
    return false;
}

/* Only sizes that are a power of two are reported. Bit-fields and long double have others. */
static bool has_odd_size(const char *instruction, const word_list *locals) {
    const char *load = strstr(instruction, " = load ");
    if (!load && !text_starts_with(instruction, "store "))
        return false;
    const char *type = load ? load + strlen(" = load ") : instruction + strlen("store ");
    type += text_starts_with(type, "volatile ") ? strlen("volatile ") : 0;
    unsigned long bits = *type == 'i' ? strtoul(type + 1, NULL, 10) : 0;
    bool is_odd = (bits & (bits - 1)) || text_starts_with(type, "x86_fp80");
    const char *end = strstr(type, ", align ");
    return is_odd && end && type[strcspn(type, "*, ")] != '*' &&
           !is_local((const char *)memrchr(type, ' ', (size_t)(end - type)) + 1, locals);
}

char *unreported_by_clang(const char *code) {
    char *text = text_format("%s", code), *found = NULL;
    const char *function = "";
    word_list locals = {0};
    for (char *rest = text, *line; !found && (line = strsep(&rest, "\n"));) {
        if (text_starts_with(line, "define ") && strchr(line, '@')) {
            function = strchr(line, '@') + 1;
            words_free(&locals);
        } else if (*line == ' ') {
            line += strspn(line, " ");
            if (passes_shared_structure(line, &locals))
                found = caveat(function, COPIES, "clang");
            else if (has_odd_size(line, &locals))
                found = caveat(function, "a bit-field or a long double has an odd size", "clang");
            note_local(line, &locals);
        }
    }
    free(text);
    words_free(&locals);
    return found;
}
