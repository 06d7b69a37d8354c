#include "explore/sites.h"

uint8_t sites_run[SITE_SLOTS];
