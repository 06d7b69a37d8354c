#include "base/escape.h"

#include <ctype.h>
#include <string.h>

static int printable(char character) {
    return iscntrl((unsigned char)character) ? ' ' : character;
}

void put_plain(FILE *out, const char *text) {
    for (; *text; text++)
        fputc(printable(*text), out);
}

void put_html(FILE *out, const char *text) {
    static const char special[] = "&<>\"'\n";
    static const char *const spelt[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;", "\n"};
    for (; *text; text++) {
        const char *found = strchr(special, *text);
        if (found)
            fputs(spelt[found - special], out);
        else
            fputc(printable(*text), out);
    }
}

void put_markdown(FILE *out, const char *text) {
    for (; *text; text++) {
        if (strchr("\\`*_[]<>|&~$#@", *text))
            fputc('\\', out);
        fputc(printable(*text), out);
    }
}

/* Octal escapes keep out what gnuplot expands before it parses: `commands` and @macros. */
void put_gnuplot(FILE *out, const char *text) {
    fputc('"', out);
    for (; *text; text++) {
        if (strchr("\\\"'`@#", *text))
            fprintf(out, "\\%03o", (unsigned)*text);
        else
            fputc(printable(*text), out);
    }
    fputc('"', out);
}
