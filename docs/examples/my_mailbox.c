/* The adapter for the library in mailbox/. It needs --cflags '-Imailbox mailbox/mailbox.c'. */
#include <grainbench.h>
#include <mailbox.h>
#include <stdlib.h>

static void *create(const gb_config *config) {
    (void)config;
    return mailbox_new();
}

static void destroy(void *self) {
    mailbox_free(self);
}

static gb_value offer(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    return mailbox_offer(self, arguments[0]);
}

static gb_value take(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread, (void)arguments;
    uint64_t message;
    return mailbox_take(self, &message) ? message : GB_NONE;
}

static void *create_plain(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(gb_value));
}

static gb_value plain_offer(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread;
    gb_value *held = self;
    if (*held != GB_NONE)
        return false;
    *held = arguments[0];
    return true;
}

static gb_value plain_take(void *self, unsigned thread, const gb_value *arguments) {
    (void)thread, (void)arguments;
    gb_value *held = self, message = *held;
    *held = GB_NONE;
    return message;
}

GB_OBJECT(.name = "my-mailbox", .create = create, .destroy = destroy,
          .methods = {{"offer(value) -> bool", offer, plain_offer},
                      {"take() -> value", take, plain_take}},
          .create_plain = create_plain, .destroy_plain = free, .single_caller = "take");
