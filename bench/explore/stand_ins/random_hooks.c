/* Random numbers: gb_choose, of which a search tries every value, and the libraries' own. */
#include "base/random.h"
#include "explore/stand_ins/services.h"

unsigned WRAPPED(gb_choose)(unsigned bound) {
    atomic_op op = {.operand = bound, .pc = CALLER_PC, .kind = OP_CHOOSE};
    return bound > 1 ? (unsigned)active_engine->step(&op) : 0;
}

/* The write shows the engine a change of state, so that a loop which draws is not called endless.
 */
long WRAPPED(random)(void) {
    services_note_caveat("it draws random numbers, and one fixed sequence of them was tried; "
                         "gb_choose tries every value");
    uint64_t draw = services_count_draw();
    active_engine->access(&draw, sizeof draw, true, CALLER_PC);
    return (long)(hash_step(running_thread, draw) >> 33);
}

int WRAPPED(rand)(void) {
    return (int)WRAPPED(random)();
}

WRAPPED_LIKE(lrand48, random);
WRAPPED_LIKE(mrand48, random);
WRAPPED_LIKE(arc4random, random);

uint32_t WRAPPED(arc4random_uniform)(uint32_t bound) {
    return bound ? (uint32_t)WRAPPED(random)() % bound : 0;
}

double WRAPPED(drand48)(void) {
    return (double)WRAPPED(random)() / 0x1p31;
}

/* std::random_device, in libstdc++ and in libc++ */
unsigned WRAPPED(_ZNSt13random_device9_M_getvalEv)(void *device) {
    (void)device;
    return (unsigned)WRAPPED(random)();
}
WRAPPED_LIKE(_ZNSt3__113random_deviceclEv, _ZNSt13random_device9_M_getvalEv);
