#include "explore/execution/choice.h"

enum { BASE = VARIANT_SPURIOUS };

static uint64_t highest_unit(uint64_t bound) {
    uint64_t unit = 1;
    while (unit * BASE < bound)
        unit *= BASE;
    return unit;
}

unsigned choice_spell(unsigned thread, uint64_t bound, uint64_t chosen, decision *out) {
    unsigned count = 0;
    for (uint64_t unit = highest_unit(bound); unit; unit /= BASE)
        out[count++] = (decision){(uint8_t)thread, (uint8_t)(chosen / unit % BASE)};
    return count;
}

wide choice_made(const atomic_op *op, unsigned variant) {
    uint64_t bound = (uint64_t)op->operand, unit = highest_unit(bound), chosen = 0;
    if (variant < BASE)
        return bound > BASE ? variant * bound / BASE : variant;
    for (uintptr_t place = 1; unit; unit /= BASE, place++) {
        uint64_t digits = (bound - chosen + unit - 1) / unit;
        /* The address only keeps the digits from looking like the turns of a loop. */
        atomic_op digit = {.operand = digits < BASE ? digits : BASE,
                           .address = (void *)place,
                           .pc = op->pc,
                           .kind = OP_CHOOSE};
        chosen += unit * (uint64_t)active_engine->step(&digit);
    }
    return chosen;
}
