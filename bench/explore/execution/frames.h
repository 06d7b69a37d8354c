/* Local variables that other threads use. One is dead while its thread is above it on the stack,
 * and whatever touched it must happen before the call that it belongs to returns. */
#pragma once

/* `owner` is the thread whose stack or thread-local variables hold the address. */
void frames_touch(unsigned owner, const void *address, const void *pc);

/* The running thread has left all of its stack below `top`. */
void frames_leave(const void *top);
