/* What Linux tells through /proc and /sys. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    char text[512];
} system_line;

/* The rest of the first line that starts with `prefix`, trimmed; "" if there is none. */
system_line system_read(const char *path, const char *prefix);
/* The first line of FOLDER/GROUP/NAME. */
system_line system_read_under(const char *folder, const char *group, const char *name);

/* The tightest limit on CPU time over a process's control group and those above it, in whole CPUs
 * and at least 1; 0 if there is none. */
unsigned system_cpu_quota(const char *membership_file, const char *cgroup_root);

/* "" if the CPU's frequency is not under the system's control. */
system_line system_governor(unsigned cpu);

/* Resident memory that no file backs, in KiB: now, and at the process's peak. NAN if unknown. */
double system_memory_kib(void);
double system_peak_memory_kib(void);
/* The same for another process, now. */
double system_memory_kib_of(pid_t process);
