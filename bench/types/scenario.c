/* A user's own client: parts to run side by side, with no reference to compare them with. */
#include "types/starter.h"
#include "types/type.h"

static const starter scenario_starter = {
    .fields = "gb_value total;",
    .bodies = {"result = o->total;\no->total += key; /* the 2 of run(2) */"},
};

static object_type scenario_type = {
    .name = "scenario",
    .methods = {{METHOD(gb_scenario, run, EFFECT_UPDATES, RESULT_NUMBER),
                 .arguments = {ARGUMENT_KEY}}},
    .starter = &scenario_starter,
    DESCRIBED_BY(gb_scenario),
};
REGISTER_TYPE(scenario_type);
