/* Every client that calls each method at most so many times. */
#pragma once

#include "refine/program.h"

/* Returns false to stop. */
typedef bool (*client_visitor)(const program *client, void *context);

typedef enum {
    SPACE_VISITED,
    SPACE_STOPPED,
    SPACE_TOO_WIDE, /* some clients were left out, as no program has that many threads or calls */
} space_end;

/* Visits, smallest first, those that call some method exactly `most` times, without those that
 * differ only in the order of their threads or of their fresh values. Keys take every pattern of
 * equal, lower and higher. With `in_sequence_too`, calls may also be in a prefix or a suffix. */
space_end client_space_visit(const object *target, unsigned most, bool in_sequence_too,
                             client_visitor visit, void *context);

/* Each visits the client itself too, and returns false if it was stopped. */
bool client_visit_thread_orders(const program *client, client_visitor visit, void *context);
bool client_visit_value_orders(const program *client, client_visitor visit, void *context);

/* How many fresh values the client has. They are 1, 2 and so on. */
unsigned client_value_count(const program *client);
/* Value v becomes names[v - 1] + 1. */
void client_rename_values(program *client, const uint8_t *names, unsigned count);
