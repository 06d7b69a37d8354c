#include "explore/execution/state.h"

execution_state execution;
