#include "base/system_files.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

system_line system_read(const char *path, const char *prefix) {
    system_line line, found = {""};
    FILE *file = fopen(path, "re");
    if (!file)
        return found;
    while (fgets(line.text, sizeof line.text, file)) {
        if (text_starts_with(line.text, prefix)) {
            const char *rest = line.text + strlen(prefix);
            rest += strspn(rest, " \t");
            memcpy(found.text, rest, strcspn(rest, "\n"));
            break;
        }
    }
    fclose(file);
    return found;
}

system_line system_read_under(const char *folder, const char *group, const char *name) {
    char *path = text_format("%s/%s/%s", folder, group, name);
    system_line line = system_read(path, "");
    free(path);
    return line;
}

static double quota_in_cpus(const char *quota, const char *period) {
    double cpus = strtod(quota, NULL) / strtod(period, NULL);
    return cpus > 0 ? cpus : INFINITY;
}

unsigned system_cpu_quota(const char *membership_file, const char *cgroup_root) {
    double cpus = quota_in_cpus(system_read_under(cgroup_root, "cpu", "cpu.cfs_quota_us").text,
                                system_read_under(cgroup_root, "cpu", "cpu.cfs_period_us").text);
    system_line group = system_read(membership_file, "0::");
    for (char *end = strchr(group.text, '\0'); end; end = strrchr(group.text, '/')) {
        *end = '\0';
        system_line limit = system_read_under(cgroup_root, group.text, "cpu.max");
        cpus = fmin(cpus, quota_in_cpus(limit.text, limit.text + strcspn(limit.text, " ")));
    }
    return isfinite(cpus) ? (unsigned)fmax(cpus, 1) : 0;
}

system_line system_governor(unsigned cpu) {
    char folder[64];
    snprintf(folder, sizeof folder, "/sys/devices/system/cpu/cpu%u", cpu);
    return system_read_under(folder, "cpufreq", "scaling_governor");
}

static double kib_in(const char *path, const char *field) {
    system_line line = system_read(path, field);
    return *line.text ? strtod(line.text, NULL) : NAN;
}

static double status_kib(const char *field) {
    return kib_in("/proc/self/status", field);
}

double system_memory_kib_of(pid_t process) {
    char path[32];
    snprintf(path, sizeof path, "/proc/%d/status", process);
    return kib_in(path, "RssAnon:");
}

double system_memory_kib(void) {
    return status_kib("RssAnon:");
}

double system_peak_memory_kib(void) {
    double at_peak = status_kib("VmHWM:") - status_kib("RssFile:") - status_kib("RssShmem:");
    return fmax(at_peak, system_memory_kib());
}
