#pragma once

#include "refs/sequential.h"

enum { DEQUE_PUSH, DEQUE_POP, DEQUE_STEAL };

extern const sequential sequential_deque;
