#include "refine/explore/report/interleaving.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/wrap.h"
#include "refine/explore/report/wording.h"

enum {
    MARGIN = 2,
    GAP = 2,
    STEP_INDENT = 2,
    NARROWEST_COLUMN = 12,
    WIDEST_PLACE = 36,
    NUMBER_WIDTH = 3,
    CLEAR_STAGGER = 6,
    NARROWEST_STAGGER = 3,
    MOST_SOURCE_LINES = 8,
    MOST_BLOCKS = 4,
};

static const char arrow[] = "  <- ";

typedef struct {
    const row *shown;
    char *text, *place;
    source_place source;
    size_t indent;
} line;

typedef struct {
    line *lines;
    size_t count;
    unsigned threads;
    size_t starts[MAX_EXPLORED_THREADS], place_column;
    bool overlaps;  /* the columns do, so each line begins with its thread's number */
    bool is_narrow; /* a heading has room only for that number */
} table;

static size_t larger(size_t left, size_t right) {
    return left > right ? left : right;
}

/* What create and destroy do alone is left to the page. */
static bool is_routine(const story *told, passage shown) {
    const row *first = &told->rows[shown.first];
    const trace_event *event = first->event;
    if (event->concurrent)
        return false;
    if (shown.kind == PASSAGE_CALL)
        return event->kind == EVENT_HOOK &&
               (text_equal(event->hook, "create") || text_equal(event->hook, "destroy"));
    for (const row *each = first; each < told->rows + shown.end; each++)
        if (!each->hidden || each->opener != NO_ROW || each->event->kind < EVENT_STEP)
            return false;
    return true;
}

static line line_for(story *told, passage shown) {
    size_t index = passage_row(told, shown);
    const row *main_row = &told->rows[index];
    source_place source = shown.kind == PASSAGE_ROW ? place_of_row(told, index) : (source_place){0};
    char *text = passage_text(told, shown), *place = place_text(source);
    line made = {main_row, text, wrap_shorten(place, WIDEST_PLACE), source,
                 main_row->event->kind >= EVENT_GAP && main_row->opener != NO_ROW ? STEP_INDENT
                                                                                  : 0};
    free(place);
    return made;
}

static size_t end_of_text(const table *shown, const line *each) {
    return shown->starts[each->shown->event->thread] + each->indent + strlen(each->text);
}

static size_t width_after_text(const line *each, bool with_remark) {
    const char *remark = with_remark ? each->shown->remark : NULL;
    return strlen(each->place) + (remark ? strlen(arrow) + strlen(remark) : 0);
}

/* Sets the column of places, and says whether every line then fits. */
static bool fits(table *shown, bool with_remarks) {
    size_t widest_end = 0, widest_place = 0, widest_text = 0;
    for (const line *each = shown->lines; each < shown->lines + shown->count; each++) {
        size_t after = width_after_text(each, with_remarks);
        widest_text = larger(widest_text, end_of_text(shown, each));
        widest_end = larger(widest_end, after ? end_of_text(shown, each) : 0);
        widest_place = larger(widest_place, after);
    }
    shown->place_column = widest_end + GAP;
    return shown->place_column + widest_place <= REPORT_WIDTH && widest_text <= REPORT_WIDTH;
}

static bool set_side_by_side(table *shown) {
    size_t start = MARGIN;
    for (unsigned thread = 0; thread < shown->threads; thread++) {
        size_t width = NARROWEST_COLUMN;
        for (const line *each = shown->lines; each < shown->lines + shown->count; each++)
            if (each->shown->event->thread == thread)
                width = larger(width, each->indent + strlen(each->text));
        shown->starts[thread] = start;
        start += width + GAP;
    }
    return shown->starts[shown->threads - 1] + NARROWEST_COLUMN <= REPORT_WIDTH &&
           fits(shown, true);
}

static bool set_staggered(table *shown, size_t narrowest, bool with_remarks) {
    shown->overlaps = shown->threads > 1;
    for (size_t step = REPORT_WIDTH / (shown->threads + 1); step >= narrowest; step--) {
        shown->is_narrow = shown->overlaps && step < strlen("thread 0") + GAP;
        size_t gutter =
            shown->is_narrow ? strlen("thread ") : (size_t)shown->overlaps * NUMBER_WIDTH;
        for (unsigned thread = 0; thread < shown->threads; thread++)
            shown->starts[thread] = MARGIN + gutter + thread * step;
        if (fits(shown, with_remarks))
            return true;
    }
    return false;
}

/* A line holds one thread's text, so columns may overlap. If that is not enough, remarks move to
 * lines of their own, and last of all long texts lose their middles. */
static void lay_out(table *shown) {
    if (set_side_by_side(shown) || set_staggered(shown, CLEAR_STAGGER, true) ||
        set_staggered(shown, NARROWEST_STAGGER, false))
        return;
    size_t widest_place = 0;
    for (const line *each = shown->lines; each < shown->lines + shown->count; each++)
        widest_place = larger(widest_place, strlen(each->place));
    for (line *each = shown->lines; each < shown->lines + shown->count; each++) {
        size_t taken = end_of_text(shown, each) - strlen(each->text) + GAP + widest_place;
        char *shorter = wrap_shorten(each->text, REPORT_WIDTH - taken);
        free(each->text);
        each->text = shorter;
    }
    fits(shown, false);
}

static void print_heading(const table *shown, FILE *out) {
    int column = fprintf(out, "%*s%s", MARGIN, "", shown->is_narrow ? "thread" : "");
    for (unsigned thread = 0; thread < shown->threads; thread++)
        column += fprintf(out, "%*s%s%u", (int)shown->starts[thread] - column, "",
                          shown->is_narrow ? "" : "thread ", thread);
    fputc('\n', out);
}

static void print_line(const table *shown, const line *each, FILE *out) {
    unsigned thread = each->shown->event->thread;
    const char *remark = each->shown->remark;
    size_t start = shown->starts[thread] + each->indent;
    size_t column = (size_t)fprintf(out, "%-*s", MARGIN, each->shown->wrong ? ">" : "");
    if (shown->overlaps)
        column += (size_t)fprintf(out, "%u", thread);
    char *text = wrap_shorten(each->text, REPORT_WIDTH);
    column += (size_t)fprintf(out, "%*s%s", (int)(start - column), "", text);
    free(text);
    if (*each->place)
        column +=
            (size_t)fprintf(out, "%*s%s", (int)(shown->place_column - column), "", each->place);
    if (remark && column + strlen(arrow) + strlen(remark) > REPORT_WIDTH)
        fprintf(out, "\n%*s^ %s", (int)start, "", remark);
    else if (remark)
        fprintf(out, "%s%s", arrow, remark);
    fputc('\n', out);
}

static void print_cut(FILE *out, char *text) {
    char *shorter = wrap_shorten(text, REPORT_WIDTH);
    fprintf(out, "%s\n", shorter);
    free(shorter);
    free(text);
}

static size_t allocation_of(const story *told, size_t letter) {
    const known_block *known = told->names.blocks;
    while (known->letter != letter)
        known++;
    for (size_t i = 0; i < told->count; i++)
        if (told->rows[i].event->kind == EVENT_ALLOCATE &&
            told->rows[i].event->address == known->block->start)
            return i;
    return NO_ROW;
}

/* The first allocation of each lettered block, if no line shows it. */
static void print_blocks(story *told, FILE *out) {
    for (size_t letter = 1, printed = 0; letter <= told->names.letters && printed < MOST_BLOCKS;
         letter++) {
        size_t index = allocation_of(told, letter);
        if (index == NO_ROW || !told->rows[index].hidden)
            continue;
        const row *made = &told->rows[index];
        char *place = place_text(place_of_row(told, index));
        bool has_maker = made->opener != NO_ROW;
        fputs(printed++ ? "" : "\n", out);
        print_cut(
            out,
            text_format("  %s is %zu bytes from %s%s%s", memory_of_event(told, made->event).text,
                        made->event->size, place, has_maker ? ", in " : "",
                        has_maker ? opener_text(told, told->rows[made->opener].event).text : ""));
        free(place);
    }
}

static int by_place(const void *left, const void *right) {
    return strverscmp(((const line *)left)->place, ((const line *)right)->place);
}

/* Those of the notable rows, and then of the latest. */
static void print_source_lines(const table *shown, FILE *out) {
    line chosen[MOST_SOURCE_LINES];
    size_t count = 0;
    for (size_t i = 2 * shown->count; i-- > 0 && count < MOST_SOURCE_LINES;) {
        const line *each = &shown->lines[i % shown->count];
        bool is_wanted =
            (each->shown->notable || i < shown->count) && symbols_source_from(each->source);
        for (size_t j = 0; j < count; j++)
            is_wanted &= !same_place(chosen[j].source, each->source);
        if (is_wanted)
            chosen[count++] = *each;
    }
    qsort(chosen, count, sizeof *chosen, by_place);
    for (size_t i = 0; i < count; i++) {
        char *source = symbols_source_text(chosen[i].source);
        fputs(i ? "" : "\n", out);
        print_cut(out, text_format("  %s  %s", chosen[i].place, source));
        free(source);
    }
}

void print_interleaving(story *told, FILE *out) {
    table shown = {.lines = allocate(told->passage_count + 1, sizeof(line)),
                   .threads = told->failed->setup.client.threads};
    for (size_t i = 0; i < told->passage_count; i++)
        if (!is_routine(told, told->passages[i]))
            shown.lines[shown.count++] = line_for(told, told->passages[i]);
    lay_out(&shown);
    print_heading(&shown, out);
    for (size_t i = 0; i < shown.count; i++)
        print_line(&shown, &shown.lines[i], out);
    print_blocks(told, out);
    print_source_lines(&shown, out);
    for (size_t i = 0; i < shown.count; i++) {
        free(shown.lines[i].text);
        free(shown.lines[i].place);
    }
    free(shown.lines);
}
