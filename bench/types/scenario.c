/* A user's own client: parts to run side by side, with no reference to compare them with. */
#include "types/starter.h"
#include "types/type.h"

static const starter scenario_starter = {
    .fields = "gb_value total;",
    .bodies = {"result = o->total;\no->total += key; /* the 2 of run(2) */"},
};

static object_type scenario_type = {
    .name = "scenario",
    .methods = {{.name = "run",
                 .arguments = {ARGUMENT_KEY},
                 .result = RESULT_NUMBER,
                 .effect = EFFECT_UPDATES,
                 .field = offsetof(gb_scenario, run)}},
    .starter = &scenario_starter,
    DESCRIBED_BY(gb_scenario),
};
REGISTER_TYPE(scenario_type);
