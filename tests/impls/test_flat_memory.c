/* An object that holds few values must not grow, however many pass through it. One thread plays
 * both a producer and a consumer, so that the figures repeat. */
#include "base/memory.h"
#include "base/text.h"
#include "catalogue/registry.h"
#include "tests/support/heap.h"
#include "tests/support/unit.h"

enum { WARM_UP = 10000, PASSES = 60000, HELD = 8, ALLOWED_GROWTH = 64 * 1024 };

static unsigned method_with(const object *target, method_effect effect) {
    unsigned index = 0;
    while (target->type->methods[index].effect != effect)
        index++;
    return index;
}

/* As a key, each value is new to the object. */
static void pass_values(const object *target, void *self, gb_value first, gb_value last) {
    unsigned add = method_with(target, EFFECT_ADDS), take = method_with(target, EFFECT_TAKES);
    for (gb_value value = first; value <= last; value++) {
        object_call(target, self, 0, add, value, value);
        if (value > HELD && object_call(target, self, 1, take, value - HELD, 0) == GB_NONE)
            fail_msg("%s lost a value", target->name);
    }
}

static bool grows(const object *target) {
    gb_config config = {.threads = 3, .capacity = 1024, .key_range = PASSES};
    void *self = object_create(target, &config);
    pass_values(target, self, 1, WARM_UP);
    size_t before = bytes_in_use();
    pass_values(target, self, WARM_UP + 1, PASSES);
    size_t after = bytes_in_use();
    target->destroy(self);
    return after > before + ALLOWED_GROWTH;
}

TEST(no_sound_container_grows) {
    static const char *const types[] = {"stack", "queue",   "map",
                                        "set",   "channel", "priority-queue"};
    const object_list *all = registry_builtins();
    unsigned objects = 0;
    for (size_t i = 0; i < all->count; i++) {
        const object *target = all->items[i];
        for (size_t type = 0; type < COUNT_OF(types); type++) {
            if (target->role == ROLE_FAULTY || !text_equal(target->type->name, types[type]))
                continue;
            objects++;
            if (grows(target))
                fail_msg("%s grows", target->name);
        }
    }
    assert_true(objects >= 20);
}

__attribute__((weak)) void __lsan_disable(void);
__attribute__((weak)) void __lsan_enable(void);

TEST(a_leak_shows) {
    if (__lsan_disable)
        __lsan_disable();
    bool grew = grows(object_list_find(registry_builtins(), "leaky-stack"));
    if (__lsan_enable)
        __lsan_enable();
    assert_true(grew);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_sound_container_grows),
        cmocka_unit_test(a_leak_shows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
