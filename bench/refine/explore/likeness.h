/* Reruns of the last graph that test what a search assumes when it leaves others out. */
#pragma once

#include "refine/explore/graph_testbed.h"

/* Returns the ASSUME_* bits that they refute; ASSUME_INDICES_ALIKE also stands for the mirrors. */
unsigned likeness_refuted(graph_testbed *search);

/* Whether the next graph is to be rerun. */
bool likeness_is_due(const graph_testbed *search);
