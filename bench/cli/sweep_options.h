/* Reads the options of `sweep`, and those that `cache` shares with it. */
#pragma once

#include "cli/command.h"
#include "sweep/options.h"

/* The rows that `sweep` and `cache` share in their lists of options. */
// clang-format off
#define WORKLOAD_OPTIONS                                                                           \
    {"think", 0, "NS", "private work between two calls (default 0)"},                              \
    {"locks", 0, "LIST", "of spin, backoff, ticket, mcs, mutex, rwlock, striped (default all)"},   \
    {"mix", 0, "WEIGHTS", "of an object's methods, such as send=50,receive=50 (default even)"},    \
    {"rate", 0, "LIST", "adds a second that open-loop offers (default: 100000 to 10000000)"},      \
    {"initial", 'i', "N", "keys or values held at the start"},                                     \
    {"range", 'r', "N", "keys to choose from (default: twice --initial)"},                         \
    {"keys", 0, "LAYOUT", "dense (default), scattered or strided"},                                \
    {"update", 'u', "PERCENT", "of calls that try to change a keyed object (default 10)"},         \
    {"seed", 'S', "N", "for every random choice (default 1)"},                                     \
    {"zipf", 0, "EXPONENT", "of the zipf workload (default 0.99)"},                                \
    {"merge-interval", 0, "CALLS", "between a replica's exchanges of state (default 256)"}
// clang-format on

/* Reads those, the targets, --threads, --workload and --cflags. With either function, *out needs
 * sweep_options_free even after a failure. */
bool read_workload_options(const arguments *given, unsigned most_threads, uint64_t most_think_ns,
                           sweep_options *out, failure *why);
bool read_sweep_options(const arguments *given, sweep_options *out, failure *why);
