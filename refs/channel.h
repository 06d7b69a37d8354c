#pragma once

#include "refs/sequential.h"

enum { CHANNEL_SEND, CHANNEL_RECEIVE, CHANNEL_CLOSE };

extern const sequential sequential_channel;
