#include "refine/explore/client_space.h"

#include "refine/callers.h"
#include "refine/methods.h"

typedef struct {
    const object *target;
    unsigned most, total;
    bool in_sequence_too, too_wide;
    client_visitor visit;
    void *context;
    unsigned used[MAX_METHODS];
    program client;
} space;

static argument_kind kind_at(const program *client, unsigned slot) {
    return client->type->methods[client->calls[slot / MAX_ARGUMENTS].made.method]
        .arguments[slot % MAX_ARGUMENTS];
}

static unsigned count_slots(const program *client, unsigned from, argument_kind kind) {
    unsigned count = 0;
    for (unsigned slot = from; slot < client->count * MAX_ARGUMENTS; slot++)
        count += kind_at(client, slot) == kind;
    return count;
}

unsigned client_value_count(const program *client) {
    return count_slots(client, 0, ARGUMENT_FRESH_VALUE);
}

typedef struct {
    const program_call *calls;
    unsigned length;
} thread_calls;

static thread_calls calls_of(const program *client, unsigned thread) {
    thread_calls found = {client->calls, 0};
    for (unsigned i = client->count; i-- > 0;)
        if (client->calls[i].part == thread)
            found = (thread_calls){&client->calls[i], found.length + 1};
    return found;
}

static int compare_methods(thread_calls left, thread_calls right) {
    int order = (int)right.length - (int)left.length;
    for (unsigned i = 0; !order && i < left.length; i++)
        order = (int)left.calls[i].made.method - (int)right.calls[i].made.method;
    return order;
}

static int compare_threads(const program *client, unsigned first, unsigned second,
                           bool by_fresh_values) {
    thread_calls left = calls_of(client, first), right = calls_of(client, second);
    int order = compare_methods(left, right);
    for (unsigned slot = 0; !order && slot < left.length * MAX_ARGUMENTS; slot++) {
        const operation *made = &left.calls[slot / MAX_ARGUMENTS].made;
        unsigned place = slot % MAX_ARGUMENTS;
        if (by_fresh_values ||
            client->type->methods[made->method].arguments[place] != ARGUMENT_FRESH_VALUE)
            order = (int)made->arguments[place] -
                    (int)right.calls[slot / MAX_ARGUMENTS].made.arguments[place];
    }
    return order;
}

/* Thread 0 is not like the others if it has made a prefix. */
static unsigned first_sorted(const program *client) {
    return client->count && client->calls[0].part == PART_PREFIX;
}

/* Once a value is asked about, threads that add different ones are no longer alike. */
static bool threads_are_sorted(const program *client) {
    bool by_fresh_values = count_slots(client, 0, ARGUMENT_KNOWN_VALUE);
    for (unsigned thread = first_sorted(client) + 1; thread < client->threads; thread++)
        if (compare_threads(client, thread - 1, thread, by_fresh_values) > 0)
            return false;
    return true;
}

static bool has_only_threads(const program *client) {
    return part_is_thread(client->calls[0].part) &&
           part_is_thread(client->calls[client->count - 1].part);
}

static bool offer_client(space *all) {
    if (!threads_are_sorted(&all->client) || !program_is_allowed(&all->client, all->target))
        return true;
    /* A call that waits for ever in a prefix or suffix does no more than it would in a thread. */
    if (!has_only_threads(&all->client) && program_may_block(&all->client, all->target))
        return true;
    program whole = all->client;
    program_add_suffix(&whole, all->target);
    return all->visit(&whole, all->context);
}

/* `keys` has bit k - 1 for each key k so far. In the end they must leave no gap. */
static bool choose_arguments(space *all, unsigned slot, uint64_t keys, gb_value values) {
    program *client = &all->client;
    unsigned gaps = keys ? 64 - (unsigned)(__builtin_clzll(keys) + __builtin_popcountll(keys)) : 0;
    if (gaps && gaps > count_slots(client, slot, ARGUMENT_KEY))
        return true;
    if (slot == client->count * MAX_ARGUMENTS)
        return offer_client(all);
    argument_kind kind = kind_at(client, slot);
    gb_value first = 0, last = 0;
    if (kind == ARGUMENT_FRESH_VALUE)
        first = last = ++values;
    else if (kind == ARGUMENT_KNOWN_VALUE)
        first = 1, last = client_value_count(client) + 1;
    else if (kind == ARGUMENT_KEY)
        first = 1, last = count_slots(client, 0, ARGUMENT_KEY);
    else if (kind != ARGUMENT_NONE)
        last = kind == ARGUMENT_BIT ? 1 : GENERATED_NUMBERS - 1;
    for (gb_value chosen = first; chosen <= last; chosen++) {
        client->calls[slot / MAX_ARGUMENTS].made.arguments[slot % MAX_ARGUMENTS] = chosen;
        uint64_t key = kind == ARGUMENT_KEY ? (uint64_t)1 << (chosen - 1) % 64 : 0;
        if (!choose_arguments(all, slot + 1, keys | key, values))
            return false;
    }
    return true;
}

/* A prefix or a suffix beside a single thread is only a longer thread. */
static bool finish_shape(space *all) {
    const program *client = &all->client;
    bool reaches_most = false;
    for (unsigned i = 0; i < MAX_METHODS; i++)
        reaches_most |= all->used[i] == all->most;
    return !reaches_most || client->threads < (has_only_threads(client) ? 1U : 2U) ||
           choose_arguments(all, 0, 0, 0);
}

static bool last_thread_is_in_order(const program *client) {
    unsigned last = client->threads - 1;
    return client->threads < first_sorted(client) + 2 ||
           compare_methods(calls_of(client, last - 1), calls_of(client, last)) <= 0;
}

static bool extend(space *all, unsigned part);

static bool add_call(space *all, unsigned part) {
    program *client = &all->client;
    bool goes_on = true;
    for (unsigned i = 0; goes_on && i < MAX_METHODS; i++) {
        if (!object_has_method(all->target, i) || all->used[i] == all->most)
            continue;
        all->used[i]++;
        client->calls[client->count++] = (program_call){.made.method = i, .part = (uint8_t)part};
        goes_on = extend(all, part);
        client->count--;
        all->used[i]--;
    }
    return goes_on;
}

static bool add_thread(space *all) {
    if (all->client.threads == target_most_threads(all->target, MAX_PROGRAM_THREADS + 1))
        return true;
    if (all->client.threads == MAX_PROGRAM_THREADS)
        return all->too_wide = true;
    bool goes_on = add_call(all, all->client.threads++);
    all->client.threads--;
    return goes_on;
}

/* The last call was in `part`. */
static bool extend(space *all, unsigned part) {
    bool may_end_part = last_thread_is_in_order(&all->client);
    if (all->client.count == all->total)
        return !may_end_part || finish_shape(all);
    return (!may_end_part || part == PART_SUFFIX || add_thread(all)) &&
           ((!part_is_thread(part) && !all->in_sequence_too) || add_call(all, part)) &&
           (!may_end_part || !part_is_thread(part) || !all->in_sequence_too ||
            add_call(all, PART_SUFFIX));
}

space_end client_space_visit(const object *target, unsigned most, bool in_sequence_too,
                             client_visitor visit, void *context) {
    space all = {target, most,    0,   in_sequence_too,       false,
                 visit,  context, {0}, {.type = target->type}};
    uint64_t calls = 0;
    for (unsigned i = 0; i < MAX_METHODS; i++)
        calls += object_has_method(target, i) ? most : 0;
    /* The other half is left for the suffix that drains the object. */
    for (all.total = most; all.total <= calls && all.total <= MAX_PROGRAM_CALLS / 2; all.total++)
        if (!extend(&all, PART_PREFIX))
            return SPACE_STOPPED;
    return all.too_wide || calls > MAX_PROGRAM_CALLS / 2 ? SPACE_TOO_WIDE : SPACE_VISITED;
}

/* The next in lexicographic order; false after the last. Equal items are never swapped. */
static bool next_permutation(uint8_t *items, unsigned count) {
    unsigned pivot = count - (count > 0);
    while (pivot && items[pivot - 1] >= items[pivot])
        pivot--;
    if (!pivot)
        return false;
    unsigned larger = count - 1;
    while (items[larger] <= items[pivot - 1])
        larger--;
    uint8_t held = items[pivot - 1];
    items[pivot - 1] = items[larger];
    items[larger] = held;
    for (unsigned low = pivot, high = count - 1; low < high; low++, high--) {
        held = items[low];
        items[low] = items[high];
        items[high] = held;
    }
    return true;
}

bool client_visit_thread_orders(const program *client, client_visitor visit, void *context) {
    bool by_fresh_values = count_slots(client, 0, ARGUMENT_KNOWN_VALUE);
    uint8_t firsts[MAX_PROGRAM_THREADS]; /* of the threads that are alike */
    for (unsigned thread = 0; thread < client->threads; thread++)
        firsts[thread] = thread && !compare_threads(client, thread - 1, thread, by_fresh_values)
                             ? firsts[thread - 1]
                             : (uint8_t)thread;
    do {
        program ordered = *client;
        unsigned next = (unsigned)(calls_of(client, 0).calls - client->calls);
        unsigned taken[MAX_PROGRAM_THREADS] = {0};
        for (unsigned thread = 0; thread < client->threads; thread++) {
            thread_calls moved = calls_of(client, firsts[thread] + taken[firsts[thread]]++);
            for (unsigned i = 0; i < moved.length; i++) {
                ordered.calls[next] = moved.calls[i];
                ordered.calls[next++].part = (uint8_t)thread;
            }
        }
        if (!visit(&ordered, context))
            return false;
    } while (next_permutation(firsts, client->threads));
    return true;
}

void client_rename_values(program *client, const uint8_t *names, unsigned count) {
    for (unsigned slot = 0; slot < client->count * MAX_ARGUMENTS; slot++) {
        gb_value *value = &client->calls[slot / MAX_ARGUMENTS].made.arguments[slot % MAX_ARGUMENTS];
        if (argument_is_value(kind_at(client, slot)) && *value - 1 < count)
            *value = names[*value - 1] + 1U;
    }
}

bool client_visit_value_orders(const program *client, client_visitor visit, void *context) {
    unsigned count = client_value_count(client);
    uint8_t names[MAX_PROGRAM_CALLS * MAX_ARGUMENTS];
    for (unsigned i = 0; i < count; i++)
        names[i] = (uint8_t)i;
    do {
        program renamed = *client;
        client_rename_values(&renamed, names, count);
        if (!visit(&renamed, context))
            return false;
    } while (next_permutation(names, count));
    return true;
}
