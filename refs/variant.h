/* A reference that matches an object's restrictions: it holds only so many values, or some of its
 * methods wait where they would otherwise refuse or find nothing. */
#pragma once

#include "refs/sequential.h"

/* `base` must outlive it, and take a bound unless `bound` is 0. It still has the base's name. */
sequential sequential_variant(const sequential *base, size_t bound, unsigned waiting_methods);
