#include "report/table.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

#include "base/escape.h"
#include "base/memory.h"
#include "base/text.h"

static void add_cell(table *grid, const char *text, double value) {
    APPEND(grid, cells, (table_cell){text_format("%s", text), value});
}

void table_headings(table *grid, const char *const texts[]) {
    for (; texts[grid->columns]; grid->columns++)
        add_cell(grid, texts[grid->columns], NAN);
}

void table_text(table *grid, const char *text) {
    add_cell(grid, text, NAN);
}

void table_number(table *grid, double value, const char *format, ...) {
    char text[512] = "";
    va_list arguments;
    va_start(arguments, format);
    if (!isnan(value))
        vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    add_cell(grid, text, value);
}

void table_figure(table *grid, double value) {
    int decimals = 0;
    while (value != 0 && decimals < 8 && fabs(value) * pow(10, decimals) < 100)
        decimals++;
    table_number(grid, value, "%.*f", decimals, value);
}

void table_free(table *grid) {
    for (size_t i = 0; i < grid->count; i++)
        free(grid->cells[i].text);
    free(grid->cells);
    *grid = (table){0};
}

typedef struct {
    size_t column, width;
    bool numeric;
} layout;

static size_t characters_in(const char *text) {
    size_t count = 0;
    for (; *text; text++)
        count += (*text & 0xc0) != 0x80;
    return count;
}

/* Of the columns that have something to show. */
static layout *lay_out(const table *grid, size_t *shown) {
    layout *layouts = allocate(grid->columns, sizeof *layouts);
    *shown = 0;
    for (size_t column = 0; column < grid->columns; column++) {
        layout found = {.column = column};
        bool used = false;
        for (size_t i = column; i < grid->count; i += grid->columns) {
            size_t width = characters_in(grid->cells[i].text);
            found.width = width > found.width ? width : found.width;
            found.numeric |= !isnan(grid->cells[i].value);
            used |= i >= grid->columns && width > 0;
        }
        if (used)
            layouts[(*shown)++] = found;
    }
    return layouts;
}

typedef void row_printer(FILE *out, const table_cell *row, const layout *layouts, size_t shown,
                         bool heading);

static void print_rows(FILE *out, const table *grid, row_printer *print_row) {
    size_t shown;
    layout *layouts = lay_out(grid, &shown);
    for (size_t first = 0; shown && first < grid->count; first += grid->columns)
        print_row(out, &grid->cells[first], layouts, shown, first == 0);
    free(layouts);
}

static void print_plain_row(FILE *out, const table_cell *row, const layout *layouts, size_t shown,
                            bool heading) {
    (void)heading;
    size_t blanks = 0; /* held back, so that no line ends in them */
    for (const layout *place = layouts; place < layouts + shown; place++) {
        const char *text = row[place->column].text;
        size_t spare = place->width - characters_in(text);
        blanks += 2 + (place->numeric ? spare : 0);
        if (*text) {
            fprintf(out, "%*s", (int)blanks, "");
            put_plain(out, text);
            blanks = 0;
        }
        blanks += place->numeric ? 0 : spare;
    }
    fputc('\n', out);
}

static void print_markdown_row(FILE *out, const table_cell *row, const layout *layouts,
                               size_t shown, bool heading) {
    for (size_t i = 0; i < shown; i++) {
        fputs("| ", out);
        put_markdown(out, row[layouts[i].column].text);
        fputc(' ', out);
    }
    fputs("|\n", out);
    for (size_t i = 0; heading && i < shown; i++)
        fprintf(out, "|---%s%s", layouts[i].numeric ? ":" : "", i + 1 == shown ? "|\n" : "");
}

static void print_html_row(FILE *out, const table_cell *row, const layout *layouts, size_t shown,
                           bool heading) {
    fputs(heading ? "<thead><tr>" : "<tr>", out);
    for (const layout *place = layouts; place < layouts + shown; place++) {
        const table_cell *cell = &row[place->column];
        fprintf(out, "<%s%s", heading ? "th scope=\"col\"" : "td",
                place->numeric ? " class=\"number\"" : "");
        if (!isnan(cell->value))
            fprintf(out, " data-value=\"%.6g\"", cell->value);
        fputs(heading ? "><button type=\"button\">" : ">", out);
        put_html(out, cell->text);
        fputs(heading ? "</button></th>" : "</td>", out);
    }
    fputs(heading ? "</tr></thead><tbody>\n" : "</tr>\n", out);
}

void table_print_plain(FILE *out, const table *grid) {
    print_rows(out, grid, print_plain_row);
}

void table_print_markdown(FILE *out, const table *grid) {
    print_rows(out, grid, print_markdown_row);
}

void table_print_html(FILE *out, const table *grid) {
    if (grid->count <= grid->columns)
        return;
    fputs("<div class=\"scroll\"><table class=\"sortable\">\n", out);
    print_rows(out, grid, print_html_row);
    fputs("</tbody></table></div>\n", out);
}
