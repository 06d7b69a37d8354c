#pragma once

#include <pthread.h>

int mutex_lock(pthread_mutex_t *mutex, const void *pc);
int mutex_unlock(pthread_mutex_t *mutex, const void *pc);
