#include "types/user/user_description.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "base/text.h"
#include "types/user/plain_faults.h"
#include "types/user/plain_states.h"
#include "types/workload_mix.h"

enum { LONGEST_METHOD_NAME = 32 };

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static const char *const argument_words[] = {
    [ARGUMENT_FRESH_VALUE] = "value", [ARGUMENT_KEY] = "key", [ARGUMENT_NUMBER] = "number"};
static const char *const result_words[] = {
    [RESULT_BOOL] = "bool", [RESULT_VALUE] = "value", [RESULT_NUMBER] = "number"};

/* Skips blanks, and returns the length of the word that follows them. */
static size_t word_length(const char **at) {
    *at += strspn(*at, " \t");
    return strspn(*at, LETTERS "0123456789_");
}

static bool accept(const char **at, const char *token) {
    word_length(at);
    bool found = text_starts_with(*at, token);
    *at += found ? strlen(token) : 0;
    return found;
}

/* Its place among `words`, or 0. */
static unsigned accept_one_of(const char **at, const char *const *words, unsigned count) {
    size_t length = word_length(at);
    for (unsigned i = 0; i < count; i++)
        if (words[i] && strlen(words[i]) == length && accept(at, words[i]))
            return i;
    return 0;
}

static bool expected(const char *what, const char *at, failure *why) {
    return *at ? fail_with(why, "expected %s, not '%.20s'", what, at)
               : fail_with(why, "expected %s, but it ends", what);
}

static bool parse_arguments(const char **at, method *out, failure *why) {
    if (!accept(at, "("))
        return expected("'(' after a name of letters, digits and '_'", *at, why);
    for (unsigned count = 0; !accept(at, ")"); count++) {
        if (count && !accept(at, ","))
            return expected("',' or ')'", *at, why);
        if (count == MAX_ARGUMENTS)
            return fail_with(why, "a method has at most %d arguments", MAX_ARGUMENTS);
        out->arguments[count] = accept_one_of(at, argument_words, COUNT_OF(argument_words));
        if (!out->arguments[count])
            return expected("value, key or number", *at, why);
    }
    return true;
}

/* Reads a method as GB_OBJECT writes it: "put(key, value) -> value". Fills in the name, which lives
 * until exit, the arguments and the result. */
static bool signature_parse(const char *text, method *out, failure *why) {
    size_t length = word_length(&text);
    const char *at = text + length;
    if (!strspn(text, LETTERS))
        return expected("a name that starts with a letter", text, why);
    if (length > LONGEST_METHOD_NAME)
        return fail_with(why, "a name has at most %d characters", LONGEST_METHOD_NAME);
    if (!parse_arguments(&at, out, why))
        return false;
    if (accept(&at, "->")) {
        out->result = accept_one_of(&at, result_words, COUNT_OF(result_words));
        if (!out->result)
            return expected("value, number or bool", at, why);
    }
    word_length(&at);
    if (*at)
        return expected(out->result ? "the end" : "'->' or the end", at, why);
    out->name = text_format("%.*s", (int)length, text);
    return true;
}

/* A type's name is a word in history files and a part of file names. */
static char *type_name_for(const char *object_name) {
    char *name = text_format("object-%s", object_name);
    uint64_t replaced = 0;
    for (char *at = name; *at; at++) {
        if (strchr(LETTERS "0123456789-_", *at))
            continue;
        replaced = hash_step(replaced, (unsigned char)*at);
        *at = '_';
    }
    if (!replaced)
        return name;
    char *distinct = text_format("%s-%04x", name, (unsigned)(replaced & 0xffff));
    free(name);
    return distinct;
}

static bool add_method(user_type *made, unsigned index, failure *why) {
    const gb_described_method *given = &made->plain.description->methods[index];
    if (!given->signature)
        return fail_with(why, "entry %u has no signature", index + 1);
    if (index >= MAX_METHODS)
        return fail_with(why, "an object has at most %d methods", MAX_METHODS);
    method added = {.effect = EFFECT_UPDATES,
                    .field = offsetof(gb_object, methods) + index * sizeof *given +
                             offsetof(gb_described_method, call)};
    if (!signature_parse(given->signature, &added, why))
        return fail_with(why, "in the signature '%.80s', %s", given->signature, why->text);
    bool repeated = type_method_named(&made->type, added.name) >= 0;
    made->type.methods[index] = added;
    made->plain.void_methods |= (unsigned)(added.result == RESULT_NOTHING) << index;
    made->plain.bool_methods |= (unsigned)(added.result == RESULT_BOOL) << index;
    if (repeated)
        return fail_with(why, "two methods are named %s", added.name);
    if (!given->call)
        return fail_with(why, "%s has no function", added.name);
    if (!given->plain == made->plain.is_the_object)
        return true;
    const char *first = made->type.methods[0].name;
    return fail_with(why, "%s has a plain method and %s has none; give one for all or for none",
                     given->plain ? added.name : first, given->plain ? first : added.name);
}

static bool add_methods(user_type *made, failure *why) {
    const gb_described_method *given = made->plain.description->methods;
    unsigned count = GB_METHOD_SLOTS_;
    while (count && !given[count - 1].signature && !given[count - 1].call)
        count--;
    for (unsigned i = 0; i < count; i++)
        if (!add_method(made, i, why))
            return false;
    return count || fail_with(why, "there is none");
}

static bool check_plain_fields(const plain_version *plain, const char *name, failure *why) {
    const gb_object *given = plain->description;
    if (given->reference)
        return fail_with(why, "'%s' has a .reference, but a GB_OBJECT brings its own", name);
    if (!plain->is_the_object)
        return (given->create_plain && given->destroy_plain) ||
               fail_with(why, "'%s' has plain methods but no .%s", name,
                         given->create_plain ? "destroy_plain" : "create_plain");
    if (given->create_plain || given->destroy_plain || given->hash_plain)
        return fail_with(why, "'%s' has a .%s but no plain methods in .methods", name,
                         given->create_plain    ? "create_plain"
                         : given->destroy_plain ? "destroy_plain"
                                                : "hash_plain");
    return !given->waits || !*given->waits ||
           fail_with(why,
                     "'%s' has .waits but no plain methods; as its own reference it would wait "
                     "while it held the lock, so give plain methods that return GB_WAIT",
                     name);
}

/* A method with no way to refuse can only wait through GB_WAIT. */
static void read_waits(user_type *made) {
    const char *waits = made->plain.description->waits;
    unsigned *methods = &made->reference.blocking_methods;
    if (!waits || !type_parse_methods(&made->type, waits, strlen(waits), methods, &(failure){""}))
        return;
    for (unsigned i = 0; i < type_method_count(&made->type); i++)
        if (method_can_fail(&made->type.methods[i]))
            made->reference.waiting_methods |= *methods & 1U << i;
}

static void free_unfinished(user_type *made) {
    for (unsigned i = 0; i < MAX_METHODS; i++)
        free((char *)made->type.methods[i].name);
    free(made);
}

const object_type *user_type_create(const struct object *owner, const gb_object *description,
                                    failure *why) {
    const char *name = description->name ? description->name : "";
    user_type *made = allocate(1, sizeof *made);
    bool is_the_object = !description->methods[0].plain;
    made->plain =
        (plain_version){.type = &made->type,
                        .owner = owner,
                        .description = description,
                        .is_the_object = is_the_object,
                        .single_caller = is_the_object ? description->single_caller : NULL};
    made->type = (object_type){.reference = &made->reference,
                               .workloads = mix_workloads,

                               .user_defined = true,
                               DESCRIBED_BY(gb_object)};
    if (!(add_methods(made, why) || fail_with(why, "'%s' has bad .methods: %s", name, why->text)) ||
        !check_plain_fields(&made->plain, name, why)) {
        free_unfinished(made);
        return NULL;
    }
    made->type.name = type_name_for(name);
    made->watch = plain_watch_create();
    made->reference =
        (sequential){.name = text_format("mksync-%s", made->type.name + strlen("object-")),
                     .type = made->type.name,
                     .summary = is_the_object ? "the object itself behind one lock"
                                              : "the object's plain version behind one lock",
                     .plain = &made->plain};
    read_waits(made);
    plain_fill_in(&made->reference);
    plain_states_fill_in(&made->reference);
    return &made->type;
}
