#include "sweep/cache_figures.h"

#include "explore/cache/cache_model.h"

bool sweep_cache_figures(const trial_task *task, uint64_t think_ns, unsigned line_bytes,
                         object_list *explained, modelled_traffic *traffic, failure *why) {
    const object *target = task->target;
    cache_job job = {.target = target,
                     .work = task->work,
                     .settings = task->settings,
                     .think_ns = think_ns,
                     .line_bytes = line_bytes};
    cache_figures figures;
    if (target->role == ROLE_PEER)
        return true;
    if (!cache_model(&job, &figures, why)) {
        bool known = object_list_find(explained, target->name) != NULL;
        object_list_add(explained, target);
        return known;
    }
    *traffic = (modelled_traffic){figures.transfers, figures.invalidations, figures.misses,
                                  figures.rmws, figures.failed_cas};
    return true;
}
