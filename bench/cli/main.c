#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/version.h"
#include "base/wrap.h"
#include "cli/command.h"
#include "types/user/plain_faults.h"

static command *commands;

void command_register(command *added) {
    command **place = &commands;
    while (*place && (*place)->position < added->position)
        place = &(*place)->next;
    added->next = *place;
    *place = added;
}

int refuse(const failure *why) {
    fprintf(stderr, "grainbench: %s\n", why->text);
    return EXIT_USAGE;
}

static void print_overview(FILE *out) {
    fputs("Usage: grainbench COMMAND [OPTION...]\n\n"
          "Is a concurrent object faster than the same object behind one lock, and can a client\n"
          "tell the two apart?\n\nCommands:\n",
          out);
    for (const command *listed = commands; listed; listed = listed->next)
        fprintf(out, "  %-9s %s\n", listed->name, listed->summary);
    fputs("\nA TARGET is an object's name, a type, or the path of a plug-in (.c, .cpp or .so).\n"
          "Exit status: 0 all is well, 1 a violation or regression, 2 bad usage or input,\n"
          "3 inconclusive. `grainbench COMMAND --help` gives a command's options.\n\nExamples:\n"
          "  grainbench sweep queue -t 1,2,4 -o results/queues\n"
          "  grainbench plot results/queues -o plots/queues\n"
          "  grainbench refine my_stack.c\n",
          out);
}

static void print_help(const command *invoked) {
    printf("Usage: grainbench %s [OPTION...]%s%s\n\n%s\n\nOptions:\n", invoked->name,
           invoked->operands ? " " : "", invoked->operands ? invoked->operands : "",
           invoked->summary);
    for (int i = 0; i < MAX_OPTIONS && invoked->options[i].name; i++) {
        const option *listed = &invoked->options[i];
        char letter[] = {'-', listed->letter, ',', '\0'};
        char *spelt = text_format("--%s %s", listed->name, listed->value ? listed->value : "");
        printf("  %-3s %-22s  %s\n", listed->letter ? letter : "", spelt, listed->help);
        free(spelt);
    }
    printf("  -h, %-22s  show this help\n\nExamples:\n", "--help");
    print_lines_indented(stdout, invoked->examples, 2);
}

static const command *find_command(const char *name, failure *why) {
    suggestion nearest = {.typed = name};
    for (const command *listed = commands; listed; listed = listed->next)
        if (suggestion_offer(&nearest, listed->name))
            return listed;
    const char *hint = suggestion_text(&nearest);
    failure_set(why, "there is no command '%s'%s", name, *hint ? hint : "; --help lists them");
    return NULL;
}

static int dispatch(char **line) {
    if (text_equal(line[1], "--version")) {
        puts("grainbench " GRAINBENCH_VERSION);
        return EXIT_OK;
    }
    bool help =
        text_equal(line[1], "help") || text_equal(line[1], "--help") || text_equal(line[1], "-h");
    if (help && !line[2]) {
        print_overview(stdout);
        return EXIT_OK;
    }
    failure why;
    const command *invoked = find_command(line[help ? 2 : 1], &why);
    if (!invoked)
        return refuse(&why);
    arguments given = {.wants_help = help};
    int status = EXIT_OK;
    if (!help && !arguments_parse(invoked, line, &given, &why))
        status = refuse(&why);
    else if (given.wants_help)
        print_help(invoked);
    else
        status = invoked->run(&given);
    free(given.operands);
    return status;
}

static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};
static struct sigaction earlier[NSIG];
static pid_t command_process;

/* Not safe in every handler, but the harness itself was at rest in a call to the plain version. */
static void on_crash(int number, siginfo_t *info, void *unused) {
    (void)unused;
    failure why;
    const object_type *type = plain_running();
    if (type && getpid() == command_process && !plain_is_sound(type, true, &why))
        _exit(refuse(&why));
    sigaction(number, &earlier[number], NULL);
    if (info->si_code <= 0 || number == SIGTRAP) /* a real fault happens again by itself */
        raise(number);
}

/* A plug-in's plain version also runs in this very process, when a history is checked here. This
 * makes a crash inside one end the command as a bad description does. */
static void refuse_crashes_of_plain_versions(void) {
    command_process = getpid();
    struct sigaction action = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO};
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        sigaction(crashes[i], &action, &earlier[crashes[i]]);
}

/* setlocale is never called, so output is the same under any locale. */
int main(int count, char **line) {
    if (count < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    refuse_crashes_of_plain_versions();
    int status = dispatch(line);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "grainbench: cannot write the output: %s\n", strerror(errno));
        return status == EXIT_OK ? EXIT_USAGE : status;
    }
    return status;
}
