#include "explore/runtime/image.h"

instrumented_library library;
