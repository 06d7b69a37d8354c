/* Which events are asked of the kernel. libpfm4 is made to see each processor in turn, and a
 * stand-in takes the place of the system call. */
#include <errno.h>
#include <perfmon/pfmlib.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/output.h"
#include "base/paths.h"
#include "base/process.h"
#include "base/text.h"
#include "measure/counters.h"
#include "tests/support/unit.h"

enum { SMALL_CORE_TYPE = 10 };

static int next_error;
static size_t opened;
static struct perf_event_attr last_asked[MAX_COUNTERS];

static int stand_in(struct perf_event_attr *encoding) {
    last_asked[opened++ % MAX_COUNTERS] = *encoding;
    errno = next_error;
    return next_error ? -1 : dup(STDERR_FILENO);
}

typedef struct {
    const char *pmu;
    processor hardware; /* detected, unless it has kinds */
    bool known;
    counter_set set;
} pretence;

static int choose_events(void *context) {
    pretence *asked = context;
    setenv("LIBPFM_FORCE_PMU", asked->pmu, true);
    asked->known = pfm_initialize() == PFM_SUCCESS;
    char *event = text_format("%s::%s", asked->pmu,
                              text_starts_with(asked->pmu, "amd") ? "RETIRED_INSTRUCTIONS"
                                                                  : "INSTRUCTION_RETIRED");
    asked->known &= pfm_find_event(event) >= 0;
    free(event);
    processor hardware =
        asked->hardware.kind_count ? asked->hardware : processor_detect("/nowhere");
    counter_set_open_on(&asked->set, hardware, stand_in, NULL, 0);
    return EXIT_SUCCESS;
}

/* In a child, since libpfm4 never forgets a processor. False if it does not know this one. */
static bool pretend(const char *pmu, processor hardware, counter_set *out) {
    pretence *asked = allocate_shared(sizeof *asked);
    *asked = (pretence){.pmu = pmu, .hardware = hardware};
    assert_true(process_succeeded(process_isolate(choose_events, asked, 60)));
    *out = asked->set;
    bool known = asked->known;
    free_shared(asked, sizeof *asked);
    return known;
}

static bool explains(const counter_set *set, const char *text) {
    word_list lines = {0};
    counter_set_explain(set, &lines);
    bool found = false;
    for (size_t i = 0; i < lines.count; i++)
        found |= strstr(lines.items[i], text) != NULL;
    words_free(&lines);
    return found;
}

static void assert_event(const counter_event *event, uint32_t type, uint64_t code) {
    enum { EVENT_AND_UNIT_MASK = 0xffff };
    assert_int_equal(event->state, EVENT_COUNTS);
    assert_int_equal(event->encoding.type, type);
    assert_int_equal(event->encoding.config & EVENT_AND_UNIT_MASK, code);
    assert_true(event->encoding.exclude_kernel);
}

TEST(each_processor_gets_its_own_events) {
    static const struct {
        const char *pmu;
        uint64_t remote_fills, llc_misses; /* 0 for the generic event */
    } expected[] = {{"snb", 0x04d2, 0},
                    {"bdw_ep", 0x04d2, 0},
                    {"skx", 0x04d2, 0},
                    {"icx", 0x04d2, 0},
                    {"spr", 0x04d2, 0},
                    {"glm", 0x20d1, 0},
                    {"amd64_fam17h_zen2", 0x1243, 0x4843},
                    {"amd64_fam19h_zen3", 0x1643, 0x4843},
                    {"amd64_fam19h_zen4", 0x1643, 0x4843}};
    counter_set set;
    if (!pretend("snb", (processor){0}, &set))
        skip();
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        if (!pretend(expected[i].pmu, (processor){0}, &set))
            continue;
        uint64_t misses = expected[i].llc_misses;
        assert_event(&set.events[0][COUNTER_REMOTE_FILLS], PERF_TYPE_RAW, expected[i].remote_fills);
        assert_event(&set.events[0][COUNTER_LLC_MISSES],
                     misses ? PERF_TYPE_RAW : PERF_TYPE_HARDWARE,
                     misses ? misses : PERF_COUNT_HW_CACHE_MISSES);
        assert_false(explains(&set, "not counting"));
    }
}

TEST(a_misleading_generic_event_is_never_used) {
    counter_set set;
    pretend("amd64_fam15h_interlagos", (processor){.family = FAMILY_AMD, .kind_count = 1}, &set);
    assert_true(explains(&set, "last-level misses, fills from other cores: no event of this"));
    pretend("amd64_fam15h_interlagos", (processor){.family = FAMILY_ARM, .kind_count = 1}, &set);
    assert_event(&set.events[0][COUNTER_LLC_MISSES], PERF_TYPE_RAW, 0x37);
}

static void add_device(const char *devices, const char *name, const char *cpus, const char *type) {
    char *folder = text_format("%s/%s", devices, name);
    failure why;
    assert_true(make_folders(folder, &why) &&
                replace_file(folder, "type", type, strlen(type), &why));
    assert_true(!cpus || replace_file(folder, "cpus", cpus, strlen(cpus), &why));
    free(folder);
}

TEST(a_hybrid_processor_counts_on_each_kind_of_core) {
    const char *devices = scratch_folder(&(failure){""});
    add_device(devices, "cpu_atom", "4-7,9\n", "10\n");
    add_device(devices, "cpu_core", "0-3,8\n", "4\n");
    add_device(devices, "software", NULL, "1\n");
    setenv("LIBPFM_FORCE_PMU", "spr", true);
    processor hybrid = processor_detect(devices);
    hybrid.family = FAMILY_INTEL;
    counter_set set;
    counter_set_open_on(&set, hybrid, stand_in, (char *[]){"r01c2"}, 1);
    assert_true(explains(&set, "not counting fills from other cores on cpu_atom"));
    char *described = counter_set_describe(&set, COUNTER_CYCLES);
    assert_string_equal(described, "cycles on cpu_atom, cycles on cpu_core");
    free(described);
    for (unsigned cpu = 0; cpu < 10; cpu++) {
        uint64_t type = cpu < 4 || cpu == 8 ? PERF_TYPE_RAW : SMALL_CORE_TYPE;
        thread_counters thread;
        opened = 0;
        thread_counters_open(&thread, &set, cpu);
        assert_int_equal(opened, set.count - (type == SMALL_CORE_TYPE));
        assert_int_equal(last_asked[0].config, type << 32 | PERF_COUNT_HW_CPU_CYCLES);
        assert_true(last_asked[opened - 1].type == type && last_asked[opened - 1].config == 0x1c2);
        thread_counters_close(&thread);
    }
    counter_set_close(&set);
}

TEST(every_empty_cell_has_a_reason) {
    static const struct {
        int error;
        const char *reason;
    } refusals[] = {{ENOENT, "no PMU"},
                    {EACCES, "perf_event_paranoid"},
                    {ENOSYS, "no perf_event_open"},
                    {EMFILE, "file descriptors"},
                    {EINVAL, "rejects"}};
    processor plain = {.family = FAMILY_OTHER, .kind_count = 1};
    counter_set set;
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        next_error = refusals[i].error;
        counter_set_open_on(&set, plain, stand_in, (char *[]){"nonsense"}, 1);
        assert_true(explains(&set, refusals[i].reason) &&
                    explains(&set, "nonsense: unknown event"));
    }
    next_error = 0;
    counter_set_open_on(&set, plain, stand_in, NULL, 0);
    for (int starved = 0; starved < 2; starved++) {
        thread_counters thread;
        counter_totals totals = {0};
        next_error = starved ? EMFILE : 0;
        thread_counters_open(&thread, &set, 0);
        thread.calls = 1;
        counter_totals_add(&totals, &thread);
        failure reason = counter_totals_explain(&totals, &set);
        assert_non_null(strstr(reason.text, starved ? "out of file descriptors"
                                                    : "other events had the hardware"));
        thread_counters_close(&thread);
    }
    counter_set_close(&set);
}

TEST(multiplexed_counters_are_scaled_and_marked) {
    thread_counters thread = {.count = 4,
                              .descriptors = {9, 9, 9, -1},
                              .readings = {{100, 40, 10}, {70, 40, 40}, {0, 40, 0}},
                              .calls = 10};
    counter_totals totals = {0};
    counter_totals_add(&totals, &thread);
    thread.readings[0] = (counter_reading){200, 40, 40};
    counter_totals_add(&totals, &thread);
    run_row row = run_row_unmeasured();
    counter_totals_fill(&totals, &row);
    assert_true(row.cycles_per_op == 30 && row.instructions_per_op == 7 && row.multiplexed == 1);
    assert_true(isnan(row.l1d_misses_per_op) && isnan(row.llc_misses_per_op));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_processor_gets_its_own_events),
        cmocka_unit_test(a_misleading_generic_event_is_never_used),
        cmocka_unit_test(a_hybrid_processor_counts_on_each_kind_of_core),
        cmocka_unit_test(every_empty_cell_has_a_reason),
        cmocka_unit_test(multiplexed_counters_are_scaled_and_marked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
