#include "measure/statistics.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

static const double WANTED_CONFIDENCE = 0.95;

/* Past this many pairs the normal approximation is close, and exact counts outgrow a double. */
enum { MOST_EXACT_PAIRS = 2500 };
/* typical_ratio thins longer samples evenly, to keep its list of pairs small. */
enum { MOST_RATIO_VALUES = 512 };

static int by_value(const void *left, const void *right) {
    double first = *(const double *)left, second = *(const double *)right;
    return (first > second) - (first < second);
}

double median_of(double *values, size_t count) {
    if (count == 0)
        return NAN;
    qsort(values, count, sizeof *values, by_value);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

static double log_choose(size_t from, size_t chosen) {
    return lgamma((double)from + 1) - lgamma((double)chosen + 1) -
           lgamma((double)(from - chosen) + 1);
}

static double chance_of_heads(size_t heads, size_t tosses) {
    return exp(log_choose(tosses, heads) - (double)tosses * M_LN2);
}

/* Each value falls below the true median as a coin falls heads. So an interval that leaves out k
 * values at each end misses when there are at most k heads, or at most k tails. */
estimate estimate_median(double *values, size_t count) {
    if (count == 0)
        return (estimate){.median = NAN, .low = NAN, .high = NAN};
    double median = median_of(values, count), miss = 2 * chance_of_heads(0, count);
    size_t left_out = 0;
    while (2 * (left_out + 1) < count &&
           1 - miss - 2 * chance_of_heads(left_out + 1, count) >= WANTED_CONFIDENCE)
        miss += 2 * chance_of_heads(++left_out, count);
    return (estimate){.median = median,
                      .low = values[left_out],
                      .high = values[count - 1 - left_out],
                      .confidence = fmax(0, 1 - miss),
                      .count = count};
}

static size_t pairs_without_fall(const sample_pair *samples) {
    size_t pairs = 0;
    for (size_t i = 0; i < samples->before_count; i++)
        for (size_t j = 0; j < samples->after_count; j++)
            pairs += samples->after[j] >= samples->before[i];
    return pairs;
}

/* The orders of n and m values with u such pairs are counted by the coefficient of x^u in the
 * product, for i from 1 to m, of (1 - x^(n+i)) / (1 - x^i). Independent strata multiply. */
static double exact_tail(const sample_pair *strata, size_t count, size_t observed) {
    long double *orders = allocate(observed + 1, sizeof *orders), tail = 0;
    orders[0] = 1;
    for (const sample_pair *stratum = strata; stratum < strata + count; stratum++) {
        for (size_t i = 1; i <= stratum->after_count; i++) {
            size_t power = stratum->before_count + i;
            for (size_t u = i; u <= observed; u++)
                orders[u] += orders[u - i];
            for (size_t u = observed; u >= power; u--)
                orders[u] -= orders[u - power];
        }
    }
    for (size_t u = 0; u <= observed; u++)
        tail += orders[u];
    free(orders);
    return (double)(tail * rank_test_floor(strata, count));
}

double rank_test_of_fall(const sample_pair *strata, size_t count) {
    size_t observed = 0, pairs = 0;
    double variance = 0;
    for (const sample_pair *stratum = strata; stratum < strata + count; stratum++) {
        size_t own_pairs = stratum->before_count * stratum->after_count;
        observed += pairs_without_fall(stratum);
        pairs += own_pairs;
        variance += (double)(own_pairs * (stratum->before_count + stratum->after_count + 1)) / 12;
    }
    /* Rounding grows with the degree, and only the lower half decides a verdict. */
    if (pairs <= MOST_EXACT_PAIRS && (2 * observed <= pairs || pairs <= MOST_EXACT_PAIRS / 10) &&
        rank_test_floor(strata, count) > 1e-300)
        return fmin(1, exact_tail(strata, count, observed));
    return erfc(((double)pairs / 2 - (double)observed - 0.5) / sqrt(2 * variance)) / 2;
}

double rank_test_floor(const sample_pair *strata, size_t count) {
    double log_orders = 0;
    for (size_t i = 0; i < count; i++)
        log_orders +=
            log_choose(strata[i].before_count + strata[i].after_count, strata[i].after_count);
    return exp(-log_orders);
}

double typical_ratio(const sample_pair *samples) {
    size_t before_step = 1 + samples->before_count / MOST_RATIO_VALUES;
    size_t after_step = 1 + samples->after_count / MOST_RATIO_VALUES;
    double *ratios = NULL;
    size_t count = 0, capacity = 0;
    for (size_t i = 0; i < samples->before_count; i += before_step) {
        for (size_t j = 0; j < samples->after_count; j += after_step) {
            ratios = reserve(ratios, &capacity, count + 1, sizeof *ratios);
            ratios[count++] = samples->after[j] / samples->before[i];
        }
    }
    double ratio = median_of(ratios, count);
    free(ratios);
    return ratio;
}
