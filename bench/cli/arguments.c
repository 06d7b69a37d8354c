#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/audit.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/command.h"

enum { MOST_SHARDS = 100000 };

static int option_named(const command *invoked, const char *name, size_t length) {
    for (int i = 0; i < MAX_OPTIONS && invoked->options[i].name; i++)
        if (strlen(invoked->options[i].name) == length &&
            !strncmp(invoked->options[i].name, name, length))
            return i;
    return -1;
}

static int option_lettered(const command *invoked, char letter) {
    for (int i = 0; i < MAX_OPTIONS && invoked->options[i].name; i++)
        if (invoked->options[i].letter == letter)
            return i;
    return -1;
}

static bool refuse_option(const command *invoked, const char *word, failure *why) {
    char *typed = text_format("%.*s", (int)strcspn(word, "="), word);
    suggestion nearest = {.typed = typed};
    for (int i = 0; i < MAX_OPTIONS && invoked->options[i].name; i++) {
        char *spelt = text_format("--%s", invoked->options[i].name);
        suggestion_offer(&nearest, spelt);
        free(spelt);
    }
    const char *hint = suggestion_text(&nearest);
    failure_set(why, "%s has no option %s%s", invoked->name, typed,
                *hint ? hint : "; --help lists them");
    free(typed);
    return false;
}

/* Reads the option at **next, moving past its value if that is a word of its own. */
static bool parse_option(char ***next, arguments *out, failure *why) {
    const char *word = **next, *attached;
    int index;
    if (word[1] == '-') {
        size_t length = strcspn(word + 2, "=");
        index = option_named(out->invoked, word + 2, length);
        attached = word[2 + length] ? word + 3 + length : NULL;
    } else {
        index = option_lettered(out->invoked, word[1]);
        attached = word[2] ? word + 2 : NULL;
    }
    if (index < 0)
        return refuse_option(out->invoked, word, why);
    const option *found = &out->invoked->options[index];
    if (!found->value && attached)
        return fail_with(why, "--%s takes no value", found->name);
    if (found->value && !attached && !(attached = *++*next))
        return fail_with(why, "--%s needs a value: %s", found->name, found->value);
    out->values[index] = attached ? attached : "";
    return true;
}

bool arguments_parse(const command *invoked, char **whole_line, arguments *out, failure *why) {
    size_t words = 0;
    while (whole_line[words])
        words++;
    *out = (arguments){
        .invoked = invoked, .operands = allocate(words, sizeof(char *)), .whole_line = whole_line};
    bool options_ended = false;
    for (char **next = whole_line + 2; *next; next++) {
        if (options_ended || (*next)[0] != '-' || !(*next)[1])
            out->operands[out->operand_count++] = *next;
        else if (text_equal(*next, "--"))
            options_ended = true;
        else if (text_equal(*next, "--help") || text_equal(*next, "-h"))
            out->wants_help = true;
        else if (!parse_option(&next, out, why))
            return false;
    }
    if (out->operand_count && !invoked->operands)
        return fail_with(why, "%s takes only options, not '%s'", invoked->name, out->operands[0]);
    return true;
}

const char *argument_text(const arguments *given, const char *name) {
    int index = option_named(given->invoked, name, strlen(name));
    assert(index >= 0);
    return given->values[index];
}

bool argument_flag(const arguments *given, const char *name) {
    return argument_text(given, name) != NULL;
}

bool argument_integer(const arguments *given, const char *name, uint64_t least, uint64_t most,
                      uint64_t *number, failure *why) {
    const char *text = argument_text(given, name);
    if (!text || (text_to_integer(text, number) && *number >= least && *number <= most))
        return true;
    return fail_with(why, "--%s wants a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                     name, least, most, text);
}

bool argument_number(const arguments *given, const char *name, double least, double most,
                     double *number, failure *why) {
    const char *text = argument_text(given, name);
    if (!text)
        return true;
    char *end;
    *number = strtod(text, &end);
    if (end != text && !*end && *number >= least && *number <= most)
        return true;
    return fail_with(why, "--%s wants a number from %.10g to %.10g, not '%s'", name, least, most,
                     text);
}

static bool add_to_set(const char *name, const char *word, const char *const names[], size_t count,
                       unsigned *chosen, failure *why) {
    suggestion nearest = {.typed = word};
    for (size_t i = 0; i < count; i++) {
        if (suggestion_offer(&nearest, names[i])) {
            *chosen |= 1U << i;
            return true;
        }
    }
    return fail_with(why, "--%s does not know '%s' (it takes %s)%s", name, word, nearest.offered,
                     suggestion_text(&nearest));
}

bool argument_set(const arguments *given, const char *name, const char *const names[], size_t count,
                  unsigned *chosen, failure *why) {
    const char *text = argument_text(given, name);
    if (!text)
        return true;
    char *copy = text_format("%s", text), *rest = copy;
    bool known = true;
    *chosen = 0;
    while (known && rest)
        known = add_to_set(name, strsep(&rest, ","), names, count, chosen, why);
    free(copy);
    return known;
}

bool argument_shard(const arguments *given, unsigned *index, unsigned *count, failure *why) {
    const char *text = argument_text(given, "shard");
    if (!text)
        return true;
    char *copy = text_format("%s", text), *rest = copy;
    uint64_t part = 0, parts = 0;
    bool valid = text_to_integer(strsep(&rest, "/"), &part) && rest &&
                 text_to_integer(rest, &parts) && part >= 1 && part <= parts &&
                 parts <= MOST_SHARDS;
    free(copy);
    *index = (unsigned)part;
    *count = (unsigned)parts;
    return valid || fail_with(why, "--shard wants I/N with I from 1 to N (N at most %d), not '%s'",
                              MOST_SHARDS, text);
}
