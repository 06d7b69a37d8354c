#include "refine/explore/workers.h"

#include <stdlib.h>

#include "measure/topology.h"

unsigned worker_count(void) {
    topology machine;
    failure unused;
    if (!topology_load(&machine, &unused))
        return 1;
    placement places = placement_by_policy(&machine, PIN_CORES);
    unsigned room = placement_room(&places);
    free(places.cpus);
    topology_free(&machine);
    return room < MOST_WORKERS ? room : MOST_WORKERS;
}
