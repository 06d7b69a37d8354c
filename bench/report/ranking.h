/* Who may be ranked, and how each object stands against its best lock and the fastest peer. */
#pragma once

#include "report/panel.h"

/* Fills in `unranked`, the stalls and the contests. */
void rank_panel(panel *ranked, const result_set *results);

/* The worst of refine.json's results for this object; NULL if it has none. */
const json_t *refinement_of(const json_t *refine, const char *name);
