#include "report/figures.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "report/chart.h"
#include "report/columns.h"
#include "report/styles.h"

enum { MOST_LINES_ON_PLAIN_AXIS = 12 };

#define COLUMN(file, member, title, axis)                                                          \
    .name = (file), .field = ROW_FIELD(member), .heading = (title), .unit = (axis)
#define LATENCY(file, member, rank)                                                                \
    COLUMN(file, member, "Latency, " rank, "nanoseconds"), .logarithmic = true
#define MODELLED(file, member, what)                                                               \
    COLUMN("modelled-" file, modelled.member, "Modelled " what " (not measured)",                  \
           "per call, modelled"),                                                                  \
        .modelled = true

static const quantity plain_quantities[] = {
    {.name = "speedup",
     .heading = "Speed-up over the best lock",
     .unit = "ratio of throughputs",
     .source = FROM_LOCK_RATIO,
     .level = "best lock",
     .logarithmic = true},
    {.name = "speedup-steady",
     .heading = "Speed-up over the best lock that stalls no more",
     .unit = "ratio of throughputs",
     .source = FROM_STEADY_RATIO,
     .level = "that lock",
     .logarithmic = true},
    {COLUMN("stalled", stalled_share, "Time spent in calls of over 10 \u00b5s",
            "share of the threads' time"),
     .top = 1},
    {.name = "scaling",
     .heading = "Speed over its own on one thread",
     .unit = "ratio of throughputs",
     .source = FROM_SCALING,
     .level = "one thread",
     .logarithmic = true},
    {.name = "peers",
     .heading = "Speed-up over the fastest ranked peer",
     .unit = "ratio of throughputs",
     .source = FROM_PEER_RATIO,
     .level = "fastest ranked peer",
     .logarithmic = true},
    {LATENCY("latency-p99", latency_p99_ns, "99th percentile")},
    {LATENCY("latency-p50", latency_p50_ns, "median"), .secondary = true},
    {LATENCY("latency-p999", latency_p999_ns, "99.9th percentile"), .secondary = true},
    {LATENCY("latency-max", latency_max_ns, "longest call"), .secondary = true},
    {COLUMN("fairness", fairness, "Fairness between threads", "Jain's index (1 is even)"),
     .top = 1},
    {MODELLED("invalidations", invalidations, "invalidations"), .secondary = true},
    {MODELLED("misses", misses, "cache misses"), .secondary = true},
    {MODELLED("rmws", rmws, "atomic read-modify-writes"), .secondary = true},
    {MODELLED("failed-cas", failed_cas, "failed CAS"), .secondary = true},
};

static const quantity modelled_transfers = {
    MODELLED("transfers", transfers, "cache-line transfers")};

#define THROUGHPUT(file, title)                                                                    \
    COLUMN(file, ops_per_sec, title, "million calls a second"), .divisor = 1e6
#define BY_LOAD .x_field = ROW_FIELD(offered_per_sec), .x_unit = "offered adds a second"

static const quantity trade_offs[] = {
    {THROUGHPUT("tail", "Throughput against tail latency"), .x_field = ROW_FIELD(latency_p999_ns),
     .x_unit = "99.9th percentile of latency, nanoseconds"},
    {THROUGHPUT("longest", "Throughput against the longest call"),
     .x_field = ROW_FIELD(latency_max_ns), .x_unit = "longest call, nanoseconds"},
};

static const quantity load_quantities[] = {
    {LATENCY("load-p99", latency_p99_ns, "99th percentile, by offered load"), BY_LOAD},
    {LATENCY("load-p50", latency_p50_ns, "median, by offered load"), BY_LOAD},
    {LATENCY("load-p999", latency_p999_ns, "99.9th percentile, by offered load"), BY_LOAD,
     .secondary = true},
    {THROUGHPUT("load-throughput", "Adds and takes achieved, by offered load"), BY_LOAD,
     .secondary = true},
};

/* The first stands beside the cache model's transfers. */
static const quantity counted_quantities[] = {
    {COLUMN("remote-fills", remote_fills_per_op, "lines taken from another core", "per call")},
    {COLUMN("l1d-misses", l1d_misses_per_op, "L1D cache misses", "per call")},
    {COLUMN("llc-misses", llc_misses_per_op, "last-level cache misses", "per call")},
    {COLUMN("cycles", cycles_per_op, "cycles", "per call"), .secondary = true},
    {COLUMN("instructions", instructions_per_op, "instructions", "per call"), .secondary = true},
    {COLUMN("context-switches", context_switches_per_op, "context switches", "per million calls"),
     .divisor = 1e-6, .secondary = true},
};

typedef struct {
    plotter *plots;
    const analysis *sorted;
    const panel *shown;
    const line_style *all_styles, *styles;
    const run_row *const *rows, *const *end;
} canvas;

static void add_counted(const canvas *on, quantity counted) {
    bool scaled = false;
    for (const run_row *const *row = on->rows; row < on->end; row++)
        scaled |= (*row)->multiplexed > 0;
    char *heading =
        text_format("Measured %s%s", counted.heading, scaled ? " (multiplexed, scaled)" : "");
    counted.heading = heading;
    chart_add(on->plots, on->shown, on->styles, &counted);
    free(heading);
}

static void add_statistics(const canvas *on) {
    json_t *seen = json_object();
    for (const run_row *const *row = on->rows; row < on->end; row++) {
        const char *name = (*row)->statistic;
        if (!*name || json_object_get(seen, name))
            continue;
        json_object_set_new_nocheck(seen, name, json_true());
        chart_add(on->plots, on->shown, on->styles,
                  &(quantity){COLUMN(name, statistic_value, name, name), .statistic = name});
    }
    json_decref(seen);
}

/* A panel cut at one thread count, together with the panels that differ from it only in their
 * offered load. Each series then has a point for each load. */
typedef struct {
    panel shown;
    line_style *styles;
} cross_section;

static bool differs_only_in_load(const panel *left, const panel *right) {
    return workload_order(left->first, right->first) == 0 &&
           text_equal(left->first->machine, right->first->machine);
}

static series *series_like(cross_section *cut, const series *line, line_style style, size_t loads) {
    panel *shown = &cut->shown;
    for (series *known = shown->members; known < shown->members + shown->count; known++)
        if (known->kind == line->kind && text_equal(known->label, line->label))
            return known;
    cut->styles[shown->count] = style;
    series *added = &shown->members[shown->count++];
    *added = *line;
    added->points = allocate(loads, sizeof *added->points);
    added->count = 0;
    return added;
}

/* `styles` is from choose_styles. The result borrows from `sorted`. */
static cross_section cross_section_make(const analysis *sorted, const line_style *styles,
                                        const panel *first, unsigned threads) {
    run_row any_load = *first->first;
    any_load.offered_per_sec = NAN;
    cross_section cut = {.shown = {.first = first->first,
                                   .title = panel_title(&any_load, sorted->several_machines),
                                   .members = allocate(sorted->series_count, sizeof(series))},
                         .styles = allocate(sorted->series_count, sizeof *cut.styles)};
    for (size_t i = 0; i < sorted->series_count; i++) {
        const series *line = &sorted->all_series[i];
        const point *measured = series_at(line, threads);
        if (measured && differs_only_in_load(first, line->owner)) {
            series *joined = series_like(&cut, line, styles[i], sorted->panel_count);
            joined->points[joined->count++] = *measured;
        }
    }
    return cut;
}

static void cross_section_free(cross_section *cut) {
    for (size_t i = 0; i < cut->shown.count; i++)
        free(cut->shown.members[i].points);
    free(cut->shown.members);
    free(cut->shown.title);
    free(cut->styles);
}

static unsigned most_threads(const panel *shown) {
    unsigned most = 0;
    for (const series *line = shown->members; line < shown->members + shown->count; line++)
        most = series_headline(line)->threads > most ? series_headline(line)->threads : most;
    return most;
}

static void add_trade_offs(const canvas *on) {
    cross_section cut =
        cross_section_make(on->sorted, on->all_styles, on->shown, most_threads(on->shown));
    for (size_t i = 0; i < COUNT_OF(trade_offs); i++)
        chart_add(on->plots, &cut.shown, cut.styles, &trade_offs[i]);
    cross_section_free(&cut);
}

/* The panels of one workload differ only in their load, and are drawn together with the first. */
static void add_loads(const canvas *on) {
    for (const panel *earlier = on->sorted->panels; earlier < on->shown; earlier++)
        if (differs_only_in_load(earlier, on->shown))
            return;
    const series *widest = on->shown->members;
    for (size_t i = 0; i < on->shown->count; i++)
        widest = on->shown->members[i].count > widest->count ? &on->shown->members[i] : widest;
    for (const point *at = widest->points; at < widest->points + widest->count; at++) {
        cross_section cut = cross_section_make(on->sorted, on->all_styles, on->shown, at->threads);
        for (size_t i = 0; i < COUNT_OF(load_quantities); i++)
            chart_add(on->plots, &cut.shown, cut.styles, &load_quantities[i]);
        cross_section_free(&cut);
    }
}

static void add_panel(const canvas *on, const word_list *events) {
    /* On a plain axis, a crowd of slow lines would merge at the bottom. */
    bool crowded = on->shown->count > MOST_LINES_ON_PLAIN_AXIS;
    chart_add(on->plots, on->shown, on->styles,
              &(quantity){THROUGHPUT("throughput", "Throughput"), .logarithmic = crowded});
    for (size_t i = 0; i < COUNT_OF(plain_quantities); i++)
        chart_add(on->plots, on->shown, on->styles, &plain_quantities[i]);
    add_trade_offs(on);
    chart_add(on->plots, on->shown, on->styles, &modelled_transfers);
    for (size_t i = 0; i < COUNT_OF(counted_quantities); i++)
        add_counted(on, counted_quantities[i]);
    for (size_t i = 0; i < events->count; i++)
        add_counted(on, (quantity){.name = events->items[i],
                                   .heading = events->items[i],
                                   .unit = "per call",
                                   .field = event_field(i)});
    add_statistics(on);
}

void figures_add(plotter *plots, const analysis *sorted) {
    line_style *styles = choose_styles(sorted);
    for (const panel *shown = sorted->panels; shown < sorted->panels + sorted->panel_count;
         shown++) {
        const series *last_line = &shown->members[shown->count - 1];
        const point *last = &last_line->points[last_line->count - 1];
        canvas on = {.plots = plots,
                     .sorted = sorted,
                     .shown = shown,
                     .all_styles = styles,
                     .styles = &styles[shown->members - sorted->all_series],
                     .rows = shown->members[0].points[0].rows,
                     .end = last->rows + last->count};
        if (shown->first->offered_per_sec > 0)
            add_loads(&on);
        else
            add_panel(&on, &sorted->results->events);
    }
    free(styles);
}
