#pragma once

enum { MOST_WORKERS = 64 };

/* One for each core that this process may use. */
unsigned worker_count(void);
