#pragma once

#include "report/compare_judge.h"

/* Applies the gates on stalls and tail latency that were asked for. */
void judge_tails(const judge *court, const point *earlier, const point *later);
