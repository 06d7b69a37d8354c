#pragma once

#include "refs/sequential.h"

enum { RW_ACQUIRE, RW_RELEASE, RW_ACQUIRE_SHARED, RW_RELEASE_SHARED };

extern const sequential sequential_rw_lock, sequential_unshared_lock;
