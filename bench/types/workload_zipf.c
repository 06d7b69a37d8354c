#include "types/workload_zipf.h"

#include <math.h>

#include "base/memory.h"
#include "types/workload_keys.h"

static double weight_of(uint64_t rank, double exponent) {
    return pow((double)(rank + 1), -exponent);
}

zipf_slices *zipf_create(uint64_t key_range, double exponent) {
    zipf_slices *slices = allocate(1, sizeof *slices);
    slices->key_range = key_range;
    slices->stride = keys_spreading_stride(key_range);

    double total = 0, before = 0;
    for (uint64_t rank = 0; rank < key_range; rank++)
        total += weight_of(rank, exponent);
    unsigned slice = 0;
    for (uint64_t rank = 0; rank < key_range && slice < ZIPF_SLICES; rank++) {
        double weight = weight_of(rank, exponent);
        for (; slice < ZIPF_SLICES && total * slice / ZIPF_SLICES < before + weight; slice++) {
            double place = (double)rank + (total * slice / ZIPF_SLICES - before) / weight;
            slices->bounds[slice] = (uint64_t)ldexp(place, ZIPF_FRACTION_BITS);
        }
        before += weight;
    }
    slices->bounds[ZIPF_SLICES] = key_range << ZIPF_FRACTION_BITS;
    return slices;
}
