#include "cli/sweep_options.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "measure/row.h"

enum {
    USUAL_ROUNDS = 7,
    USUAL_TIMEOUT_SECONDS = 10,
    MOST_ROUNDS = 10000,
    MOST_MILLISECONDS = 3600000,
    MOST_THINK_NS = 100000000,
    MOST_MERGE_INTERVAL = 1000000,
    HIGHEST_RATE = 1000000000,
    MOST_RATES = 64,
    HIGHEST_CPU = 65535,
    LONGEST_LIST = 65536,
};

static bool add_range(char *range, unsigned least, unsigned most, number_list *out) {
    uint64_t first = 0, last = 0;
    const char *start = strsep(&range, "-");
    if (!text_to_integer(start, &first) || !text_to_integer(range ? range : start, &last) ||
        first < least || first > last || last > most || out->count > LONGEST_LIST)
        return false;
    for (; first <= last; first++)
        number_list_add(out, (unsigned)first);
    return true;
}

static bool parse_numbers(const char *text, unsigned least, unsigned most, number_list *out) {
    char *copy = text_format("%s", text), *rest = copy;
    bool valid = true;
    while (valid && rest)
        valid = add_range(strsep(&rest, ","), least, most, out);
    free(copy);
    return valid;
}

/* Ascending, and each once. */
static bool read_threads(const arguments *given, unsigned most, number_list *out, failure *why) {
    const char *text = argument_text(given, "threads");
    number_list typed = {0};
    bool valid = !text || parse_numbers(text, 1, most, &typed);
    bool *named = allocate(most + 1, sizeof *named);
    for (size_t i = 0; i < typed.count; i++)
        named[typed.items[i]] = true;
    for (unsigned count = 1; count <= most; count++)
        if (named[count])
            number_list_add(out, count);
    free(named);
    free(typed.items);
    return valid ||
           fail_with(why, "--threads wants counts from 1 to %u, such as 1,2,4 or 1-8, not '%s'",
                     most, text);
}

static bool read_sizes(const arguments *given, workload_options *out, failure *why) {
    if (!argument_integer(given, "seed", 0, INT64_MAX, &out->seed, why) ||
        !argument_integer(given, "initial", 0, MOST_KEYS / 2, &out->initial, why) ||
        !argument_integer(given, "range", 1, MOST_KEYS, &out->key_range, why) ||
        !argument_integer(given, "update", 0, 100, &out->update_percent, why) ||
        !argument_number(given, "zipf", 0, 4, &out->zipf_exponent, why) ||
        !argument_integer(given, "merge-interval", 1, MOST_MERGE_INTERVAL, &out->merge_interval,
                          why))
        return false;
    return out->initial == NOT_ASKED || out->initial <= out->key_range ||
           fail_with(why, "--initial %" PRIu64 " is more keys than --range %" PRIu64 " has",
                     out->initial, out->key_range);
}

static bool read_names(const arguments *given, const char *name, word_list *out, failure *why) {
    const char *text = argument_text(given, name);
    if (!text)
        return true;
    char *copy = text_format("%s", text), *rest = copy;
    bool valid = true;
    while (valid && rest) {
        const char *word = strsep(&rest, ",");
        valid = *word;
        for (const char *letter = word; *letter; letter++)
            valid &= isgraph((unsigned char)*letter) != 0;
        for (size_t i = 0; i < out->count; i++)
            valid &= strcasecmp(out->items[i], word) != 0;
        words_add(out, word);
    }
    free(copy);
    return valid ||
           fail_with(why, "--%s wants different names with commas between, not '%s'", name, text);
}

static bool read_choice(const arguments *given, const char *name, const char *const names[],
                        size_t count, unsigned *index, failure *why) {
    unsigned chosen = 1;
    if (!argument_set(given, name, names, count, &chosen, why))
        return false;
    *index = (unsigned)__builtin_ctz(chosen);
    return chosen == 1U << *index ||
           fail_with(why, "--%s takes one choice, not '%s'", name, argument_text(given, name));
}

static bool read_machine_options(const arguments *given, sweep_options *out, failure *why) {
    static const char *const allocators[] = {"jemalloc", "system"};
    const char *pin = argument_text(given, "pin"), *machine = argument_text(given, "machine");
    unsigned policy = 0, allocator = 0;
    if (pin && isdigit((unsigned char)*pin)) {
        if (!parse_numbers(pin, 0, HIGHEST_CPU, &out->cpus))
            return fail_with(why, "--pin wants a policy or CPUs such as 0,2,4-7, not '%s'", pin);
    } else if (!read_choice(given, "pin", pin_policy_names, PIN_POLICY_COUNT, &policy, why)) {
        return false;
    }
    if (!read_choice(given, "allocator", allocators, COUNT_OF(allocators), &allocator, why) ||
        !read_names(given, "events", &out->events, why))
        return false;
    out->pin = policy;
    out->pin_text = pin;
    out->machine_name = machine;
    out->system_allocator = allocator == 1;
    out->allocator_named = argument_text(given, "allocator") != NULL;
    if (machine && (!*machine || strpbrk(machine, "\r\n")))
        return fail_with(why, "--machine wants a name on one line");
    return out->events.count <= MAX_EVENTS ||
           fail_with(why, "--events takes at most %d names", MAX_EVENTS);
}

static bool read_times(const arguments *given, sweep_options *out, failure *why) {
    if (!argument_number(given, "duration", 1, MOST_MILLISECONDS, &out->duration_ms, why) ||
        !argument_number(given, "warmup", 0, MOST_MILLISECONDS, &out->warmup_ms, why) ||
        !argument_number(given, "timeout", 0.1, 86400, &out->timeout_seconds, why) ||
        !argument_integer(given, "rounds", 1, MOST_ROUNDS, &out->rounds, why))
        return false;
    return !((double)out->think_ns * 1e-6 > out->duration_ms / 4) ||
           fail_with(why, "--think %" PRIu64 " ns leaves too few calls in a --duration of %g ms",
                     out->think_ns, out->duration_ms);
}

static bool read_locks(const arguments *given, unsigned *locks, failure *why) {
    const char *text = argument_text(given, "locks"), *names[MEASURED_LOCK_COUNT];
    for (lock_kind lock = 0; lock < MEASURED_LOCK_COUNT; lock++)
        names[lock] = lock_name(lock);
    *locks = (1U << MEASURED_LOCK_COUNT) - 1;
    return (text && text_equal(text, "all")) ||
           argument_set(given, "locks", names, MEASURED_LOCK_COUNT, locks, why);
}

static bool read_rates(const arguments *given, number_list *out, failure *why) {
    word_list words = {0};
    bool valid = read_names(given, "rate", &words, why) && words.count <= MOST_RATES;
    for (size_t i = 0; valid && i < words.count; i++) {
        char *end;
        double rate = strtod(words.items[i], &end);
        valid = !*end && rate >= 1 && rate <= HIGHEST_RATE;
        if (valid)
            number_list_add(out, (unsigned)rate);
    }
    words_free(&words);
    return valid || fail_with(why,
                              "--rate wants up to %d different rates from 1 to %d a second, such "
                              "as 100000,1000000, not '%s'",
                              MOST_RATES, HIGHEST_RATE, argument_text(given, "rate"));
}

bool read_workload_options(const arguments *given, unsigned most_threads, uint64_t most_think_ns,
                           sweep_options *out, failure *why) {
    *out = (sweep_options){.command = given->whole_line,
                           .targets = given->operands,
                           .target_count = given->operand_count,
                           .cflags = argument_text(given, "cflags"),
                           .asked = WORKLOAD_DEFAULTS};
    out->asked.mix = argument_text(given, "mix");
    unsigned keys = KEYS_DENSE;
    bool valid = read_threads(given, most_threads, &out->threads, why) &&
                 read_names(given, "workload", &out->workloads, why) &&
                 argument_integer(given, "think", 0, most_think_ns, &out->think_ns, why) &&
                 read_locks(given, &out->locks, why) && read_rates(given, &out->rates, why) &&
                 read_choice(given, "keys", key_layout_names, KEY_LAYOUT_COUNT, &keys, why) &&
                 read_sizes(given, &out->asked, why);
    out->asked.keys = keys;
    return valid;
}

bool read_sweep_options(const arguments *given, sweep_options *out, failure *why) {
    if (!read_workload_options(given, MOST_THREADS, MOST_THINK_NS, out, why))
        return false;
    out->duration_ms = out->warmup_ms = NAN;
    out->timeout_seconds = USUAL_TIMEOUT_SECONDS;
    out->rounds = USUAL_ROUNDS;
    out->peers = argument_flag(given, "peers");
    out->modelled = !argument_flag(given, "no-model");
    out->shard_index = out->shard_count = 1;
    return read_times(given, out, why) &&
           argument_shard(given, &out->shard_index, &out->shard_count, why) &&
           read_machine_options(given, out, why);
}
