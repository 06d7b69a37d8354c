#include "base/escape.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

static int printable(char character) {
    return iscntrl((unsigned char)character) ? ' ' : character;
}

/* The length of the UTF-8 character at `text`, or 0 if it is malformed or XML forbids it. */
static size_t character_length(const unsigned char *text) {
    if (*text < 0x80)
        return *text >= ' ' || *text == '\n' || *text == '\t';
    static const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    size_t length = *text >= 0xf8   ? 0
                    : *text >= 0xf0 ? 4
                    : *text >= 0xe0 ? 3
                    : *text >= 0xc0 ? 2
                                    : 0;
    uint32_t code = *text & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    bool forbidden = code < least[length] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ||
                     code == 0xfffe || code == 0xffff;
    return forbidden ? 0 : length;
}

char *well_formed(const char *text) {
    char *copy = text_format("%s", text ? text : "");
    for (char *at = copy; *at;) {
        size_t length = character_length((const unsigned char *)at);
        if (!length)
            *at = '?';
        at += length ? length : 1;
    }
    return copy;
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
