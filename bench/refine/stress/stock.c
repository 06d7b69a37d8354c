#include "refine/stress/stock.h"

#include "refine/methods.h"
#include "types/reference.h"

static bool any_may_wait(const object *target, method_effect effect) {
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (target->type->methods[i].effect == effect && object_method_may_block(target, i))
            return true;
    return false;
}

void stock_begin(stock *held, const object *target, const gb_config *config) {
    size_t bound = object_bound(target, config);
    bool keyed = target_takes_argument(target, ARGUMENT_KEY);
    *held = (stock){
        .target = target,
        .room = (int64_t)(bound ? bound : config->capacity - (keyed ? config->key_range : 0)),
        .refuses = bound && !any_may_wait(target, EFFECT_ADDS),
        .takes_may_wait = any_may_wait(target, EFFECT_TAKES)};
}

int stock_growth(const stock *held, const operation *made) {
    const object_type *type = held->target->type;
    return method_holds_by_key(&type->methods[made->method]) ? 0 : operation_growth(type, made);
}

bool stock_is_against_tide(const stock *held, int growth) {
    return growth && (growth > 0) == atomic_load_explicit(&held->ebbing, memory_order_relaxed);
}

static void turn_tide(stock *held, bool ebbing) {
    atomic_store_explicit(&held->ebbing, ebbing, memory_order_relaxed);
}

/* Relaxed throughout: the stamps around each call already order it with the counts. */
static int64_t add_to(_Atomic int64_t *count, int64_t amount) {
    return atomic_fetch_add_explicit(count, amount, memory_order_relaxed) + amount;
}

bool stock_reserve(stock *held, const operation *made, bool may_be_fruitless) {
    int growth = stock_growth(held, made);
    _Atomic int64_t *count = growth > 0 ? &held->most : &held->least;
    if (!growth)
        return true;
    int64_t after = add_to(count, growth);
    if (growth > 0 ? after <= held->room : after >= 0)
        return true;
    turn_tide(held, growth > 0);
    if (may_be_fruitless && (growth > 0 ? held->refuses : !held->takes_may_wait))
        return true;
    add_to(count, -growth);
    return false;
}

void stock_settle(stock *held, const operation *made, gb_value result) {
    int growth = stock_growth(held, made);
    if (!growth)
        return;
    if (method_succeeded(&held->target->type->methods[made->method], result))
        add_to(growth > 0 ? &held->least : &held->most, growth > 0 ? 1 : -1);
    else
        add_to(growth > 0 ? &held->most : &held->least, -growth);
}
