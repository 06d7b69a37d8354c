/* mkSync of a plug-in's plain version. */
#pragma once

#include "refs/plain_version.h"

/* Gives `structure` its calls under each lock. */
void plain_fill_in(sequential *structure);

/* These take the mksync. The object's thread hooks run only if the version is the object. */
void plain_locked_thread_start(void *self, unsigned thread);
void plain_locked_thread_stop(void *self, unsigned thread);
