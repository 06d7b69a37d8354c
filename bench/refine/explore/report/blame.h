#pragma once

#include "refine/explore/report/story.h"

/* Marks the step that goes wrong and those that lead to it. For a wrong result, `wrong_return` says
 * which of the execution's returns is to blame, counting from 1, or is 0. */
void assign_blame(story *told, size_t wrong_return);
