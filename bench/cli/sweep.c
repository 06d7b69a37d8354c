#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/document.h"
#include "base/text.h"
#include "cli/plot_input.h"
#include "cli/sweep_options.h"
#include "cli/sweep_print.h"
#include "sweep/meta.h"

static void print_workload(const object_type *type, const char *name, const char *summary,
                           const char *remark) {
    printf("%-20s %-18s %s%s\n", type->name, name, summary, remark);
}

static int list_workloads(void) {
    for (const object_type *type = type_first(); type; type = type->next) {
        failure standard = {PACED_NAME};
        for (const workload *const *work = type->workloads; work && *work; work++) {
            print_workload(type, (*work)->name, (*work)->summary,
                           work == type->workloads ? " (default)" : "");
            if (workload_is_standard(type, *work, type->workloads[0]))
                failure_set(&standard, "%s, %s", standard.text, (*work)->name);
        }
        if (!workload_named(type, NULL))
            continue;
        print_workload(type, PACED_NAME, type->workloads[0]->name,
                       ", with 50 to 150 ns of private work between calls");
        print_workload(type, STANDARD_NAME, standard.text, "");
    }
    return EXIT_OK;
}

/* `described` says what to measure. `typed`, usually the same, says where to put it. */
static int sweep(const arguments *described, const arguments *typed) {
    sweep_setup setup = {0};
    failure why;
    bool ready = read_sweep_options(described, &setup.options, &why) &&
                 sweep_setup_complete(&setup, typed->whole_line, &why);
    print_notes(&setup.notes);
    print_notes(&setup.cells.notes);
    if (!ready) {
        sweep_setup_free(&setup);
        return refuse(&why);
    }
    const sweep_options *options = &setup.options;
    const char *path = argument_text(typed, "out");
    char *fresh = sweep_folder_fresh_name(options->shard_index, options->shard_count);
    json_t *meta = sweep_meta(&setup);
    plan_keep_shard(&setup.cells, options->shard_index, options->shard_count);
    signal(SIGXFSZ, SIG_IGN); /* so that a limit on file size is an error like a full disk */
    sweep_folder folder;
    bool opened = sweep_folder_open(path ? path : fresh, meta, &options->events,
                                    argument_flag(typed, "resume"), &folder, &why);
    int status = opened ? sweep_run_and_print(&setup, &folder) : refuse(&why);
    sweep_folder_free(&folder);
    sweep_setup_free(&setup);
    free(fresh);
    return status;
}

static bool says_only_where(const arguments *given) {
    for (int i = 0; i < MAX_OPTIONS; i++)
        if (given->values[i] && !text_equal(given->invoked->options[i].name, "out") &&
            !text_equal(given->invoked->options[i].name, "resume"))
            return false;
    return given->operand_count == 0;
}

static bool read_recorded_command(const char *folder, word_list *line, failure *why) {
    json_t *meta;
    if (!document_read(folder, META_FILE, &meta, why))
        return false;
    const json_t *words = json_object_get(meta, "command");
    for (size_t i = 0; json_is_string(json_array_get(words, i)); i++)
        words_add(line, json_string_value(json_array_get(words, i)));
    json_decref(meta);
    return line->count >= 2 || fail_with(why, "%s holds no sweep to resume", folder);
}

static int resume_recorded_command(const arguments *given) {
    word_list line = {0};
    arguments recorded = {0};
    failure why;
    bool read = read_recorded_command(argument_text(given, "out"), &line, &why) &&
                arguments_parse(given->invoked, line.items, &recorded, &why);
    int status = read ? sweep(&recorded, given) : refuse(&why);
    free(recorded.operands);
    words_free(&line);
    return status;
}

static int run(const arguments *given) {
    if (argument_flag(given, "list-workloads"))
        return list_workloads();
    if (!argument_flag(given, "resume"))
        return sweep(given, given);
    if (!argument_text(given, "out"))
        return refuse(&(failure){"--resume needs the sweep's folder: -o DIR"});
    return says_only_where(given) ? resume_recorded_command(given) : sweep(given, given);
}

static command sweep_command = {
    .name = "sweep",
    .position = 20,
    .operands = "[TARGET...]",
    .summary = "Measure objects beside their locked references, by thread count",
    .options =
        {
            {"threads", 't', "LIST", "such as 1,2,4 or 1-8 (default: doubling up to the CPUs)"},
            {"duration", 'd', "MS", "of a round (default: 10 to 100, to fit a minute)"},
            {"rounds", 0, "N", "for each object and thread count (default 7)"},
            {"workload", 0, "NAME", "one or several, standard or all (default: the type's first)"},
            {"list-workloads", 0, NULL, "show each type's workloads and stop"},
            WORKLOAD_OPTIONS,
            {"peers", 0, NULL, "add other libraries' objects of the same types"},
            {"out", 'o', "DIR", "where to write (default: a new folder under results/)"},
            {"resume", 0, NULL, "finish the sweep in DIR"},
            {"shard", 0, "I/N", "measure only part I of N"},
            {"warmup", 0, "MS", "before each round (default: a quarter of it)"},
            {"pin", 0, "POLICY", "cores (default), compact, scatter, or CPUs such as 0,2,4-7"},
            {"events", 0, "LIST", "more events to count, by their libpfm4 names"},
            {"no-model", 0, NULL, "leave out the modelled cache figures"},
            {"allocator", 0, "NAME", "jemalloc (default) or system"},
            {"timeout", 0, "SECONDS", "overrun after which a round has hung (default 10)"},
            {"machine", 0, "NAME", "for the machine column (default: the host's name)"},
            {"cflags", 0, "FLAGS", "extra compiler and linker flags for plug-ins"},
        },
    .examples = "grainbench sweep\n"
                "grainbench sweep my_queue.c --workload standard\n"
                "grainbench sweep my_channel.c --mix send=50,receive=50\n"
                "grainbench sweep queue -t 1-4 --think 100 --peers -o results/queues\n"
                "grainbench sweep my_set.c -i 1024 -r 2048 -u 20 --workload zipf\n"
                "grainbench sweep --resume -o results/queues",
    .run = run,
};
REGISTER_COMMAND(sweep_command);
