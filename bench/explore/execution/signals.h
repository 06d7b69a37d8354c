/* Crashes and hangs inside an execution become findings. */
#pragma once

void signals_install(void);
