#include <jansson.h>
#include <stdio.h>
#include <string.h>

#include "base/document.h"
#include "catalogue/targets.h"
#include "cli/command.h"

enum { COLUMNS = 6 };
static const char *const headings[COLUMNS] = {"name",      "type",      "role",
                                              "reference", "condition", "progress"};

static const char *cell(const object *listed, int column) {
    const char *cells[COLUMNS] = {listed->name,
                                  listed->type->name,
                                  role_names[listed->role],
                                  listed->reference ? listed->reference->name : "",
                                  listed->options.condition,
                                  listed->options.progress};
    return cells[column];
}

static void print_json(const object_list *objects) {
    json_t *rows = json_array();
    for (size_t i = 0; i < objects->count; i++) {
        json_t *row = json_object();
        for (int column = 0; column < COLUMNS; column++)
            json_object_set_new(row, headings[column], json_text(cell(objects->items[i], column)));
        json_object_set_new(row, "summary", json_text(objects->items[i]->options.summary));
        json_array_append_new(rows, row);
    }
    json_dumpf(rows, stdout, JSON_INDENT(2));
    putchar('\n');
    json_decref(rows);
}

static void print_table(const object_list *objects) {
    int widths[COLUMNS];
    for (int column = 0; column < COLUMNS; column++) {
        size_t widest = strlen(headings[column]);
        for (size_t i = 0; i < objects->count; i++)
            if (strlen(cell(objects->items[i], column)) > widest)
                widest = strlen(cell(objects->items[i], column));
        widths[column] = (int)widest;
        printf("%-*s  ", widths[column], headings[column]);
    }
    puts("summary");
    for (size_t i = 0; i < objects->count; i++) {
        for (int column = 0; column < COLUMNS; column++)
            printf("%-*s  ", widths[column], cell(objects->items[i], column));
        puts(objects->items[i]->options.summary);
    }
}

static bool gather(const arguments *given, object_list *objects, failure *why) {
    if (given->operand_count)
        return targets_resolve(given->operands, given->operand_count,
                               argument_text(given, "cflags"), objects, why);
    const object_list *builtins = registry_builtins();
    for (size_t i = 0; i < builtins->count; i++)
        object_list_add(objects, builtins->items[i]);
    if (!targets_load_peers(objects, why))
        fprintf(stderr, "grainbench: %s\n", why->text);
    return true;
}

static int run(const arguments *given) {
    object_list objects = {0};
    failure why;
    bool gathered = gather(given, &objects, &why);
    if (gathered)
        (argument_flag(given, "json") ? print_json : print_table)(&objects);
    object_list_free(&objects);
    return gathered ? EXIT_OK : refuse(&why);
}

static command list_command = {
    .name = "list",
    .position = 10,
    .operands = "[TARGET...]",
    .summary = "Show the objects, their references and what they claim",
    .options =
        {
            {"json", 0, NULL, "print a JSON array"},
            {"cflags", 0, "FLAGS", "extra compiler and linker flags for plug-ins"},
        },
    .examples = "grainbench list\ngrainbench list queue --json",
    .run = run,
};
REGISTER_COMMAND(list_command);
