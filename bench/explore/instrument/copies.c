/* In the dump a call is `[RESULT = ]FUNCTION (ARGUMENTS);`. Scalars are loaded and stored by
 * statements of their own, so any operand of a call that lies behind a pointer is a structure. */
#include "explore/instrument/copies.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

static bool lies_behind_pointer(const char *operand) {
    if (*operand == '&' || strchr(operand, '"') || strstr(operand, ")&"))
        return false;
    return *operand == '*' || text_starts_with(operand, "MEM") || strstr(operand, "->");
}

/* Takes the call apart from its end, since the function's name may hold anything. */
static bool call_copies(char *statement) {
    if (!text_ends_with(statement, ");") || strstr(statement, "__asm__") || strchr(statement, '#'))
        return false;
    char *at = statement + strlen(statement) - strlen(");");
    *at = '\0';
    bool copies = false;
    for (int depth = 0; depth >= 0 && --at > statement;) {
        depth += (*at == ')' || *at == ']') - (*at == '(' || *at == '[');
        if (depth < 0 || (!depth && *at == ',')) {
            copies |= lies_behind_pointer(at + 1 + (at[1] == ' '));
            *at = '\0';
        }
    }
    if (at <= statement || at[-1] != ' ')
        return false; /* a name such as p_1(D), or a conversion */
    char *equals = strstr(statement, " = ");
    if (equals)
        *equals = '\0';
    return copies || (equals && lies_behind_pointer(statement));
}

char *copies_find_unreported(const char *dump) {
    static const char HEADING[] = ";; Function ";
    char *text = text_format("%s", dump), *found = NULL;
    const char *function = "";
    for (char *rest = text, *line; !found && (line = strsep(&rest, "\n"));) {
        if (text_starts_with(line, HEADING))
            function = line + strlen(HEADING);
        else if (*line == ' ' && call_copies(line + strspn(line, " ")))
            found = text_format("%.*s", (int)strcspn(function, "<( "), function);
    }
    free(text);
    return found;
}
