#include "base/wrap.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/audit.h"
#include "base/memory.h"
#include "base/text.h"

enum { LONGEST_CHARACTER = 4, NARROWEST = 2 * LONGEST_CHARACTER, LONGEST_QUOTED_BYTE = 9 };

static bool continues_character(char byte) {
    return ((unsigned char)byte & 0xc0) == 0x80;
}

static size_t character_start(const char *text, size_t at) {
    for (unsigned back = 1; at && back < LONGEST_CHARACTER && continues_character(text[at]); back++)
        at--;
    return at;
}

static char *without_controls(const char *text) {
    char *copy = text_format("%s", text);
    for (char *at = copy; *at; at++)
        if (iscntrl((unsigned char)*at))
            *at = ' ';
    return copy;
}

static size_t length_that_fits(const char *text, size_t room) {
    if (strnlen(text, room + 1) <= room)
        return strlen(text);
    const char *blank = memrchr(text, ' ', room + 1);
    return blank && blank > text ? (size_t)(blank - text) : character_start(text, room);
}

void wrap_print(FILE *out, const char *text, unsigned column, unsigned indent, unsigned width) {
    assert(indent + NARROWEST <= width);
    char *plain = without_controls(text);
    for (const char *rest = plain;; column = indent) {
        size_t length = column + NARROWEST > width ? 0 : length_that_fits(rest, width - column);
        fprintf(out, "%.*s\n", (int)length, rest);
        rest += length + strspn(rest + length, " ");
        if (!*rest)
            break;
        fprintf(out, "%*s", (int)indent, "");
    }
    free(plain);
}

char *wrap_shorten(const char *text, size_t width) {
    assert(width >= NARROWEST);
    char *plain = without_controls(text);
    size_t length = strlen(plain), kept = width - strlen("...");
    if (length <= width)
        return plain;
    const char *tail = plain + length - kept / 2;
    while (continues_character(*tail))
        tail++;
    char *shorter =
        text_format("%.*s...%s", (int)character_start(plain, kept - kept / 2), plain, tail);
    free(plain);
    return shorter;
}

static bool needs_quotes(const char *word) {
    for (const char *at = word; *at; at++)
        if (!isalnum((unsigned char)*at) && !strchr("_-+.,/:@%=", *at))
            return true;
    return !*word;
}

/* Quotes as much of *word as fits in `room`, and moves *word past that. */
static char *quote_start(const char **word, size_t room) {
    char *quoted = allocate(room + LONGEST_QUOTED_BYTE + LONGEST_CHARACTER + 1, 1);
    size_t length = 0;
    quoted[length++] = '\'';
    for (unsigned overrun = 0; **word; ++*word) {
        if (length + LONGEST_QUOTED_BYTE >= room &&
            (!continues_character(**word) || ++overrun == LONGEST_CHARACTER))
            break;
        unsigned char byte = (unsigned char)**word;
        length += (size_t)(byte == '\''    ? sprintf(quoted + length, "'\\''")
                           : iscntrl(byte) ? sprintf(quoted + length, "'$'\\%03o''", byte)
                                           : sprintf(quoted + length, "%c", byte));
    }
    quoted[length] = '\'';
    return quoted;
}

/* The lines may be indented, which would split a word that simply ran on. */
static void print_in_pieces(FILE *out, const char *word, unsigned width) {
    fputs("\"$(printf %s", out);
    while (*word) {
        char *piece = quote_start(&word, width - NARROWEST);
        fprintf(out, " \\\n  %s", piece);
        free(piece);
    }
    fputs(")\"", out);
}

void wrap_print_command(FILE *out, const char *start, char *const words[]) {
    unsigned width = isatty(STDOUT_FILENO) ? REPORT_WIDTH : UINT_MAX;
    size_t column = (size_t)fprintf(out, "%s", start);
    for (; *words; words++) {
        const char *rest = *words;
        char *word = needs_quotes(rest)
                         ? quote_start(&rest, (strlen(rest) + 2) * LONGEST_QUOTED_BYTE)
                         : text_format("%s", rest);
        size_t needed = strlen(word) + (words[1] ? strlen(" \\") : 0);
        bool breaks = column + 1 + needed > width;
        fputs(breaks ? " \\\n  " : " ", out);
        column = (breaks ? 2 : column + 1) + strlen(word);
        if (2 + needed > width)
            print_in_pieces(out, *words, width);
        else
            fputs(word, out);
        free(word);
    }
    fputc('\n', out);
}

void print_lines_indented(FILE *out, const char *lines, int indent) {
    while (*lines) {
        int length = (int)strcspn(lines, "\n");
        fprintf(out, "%*s%.*s\n", indent, "", length, lines);
        lines += length + (lines[length] != '\0');
    }
}
