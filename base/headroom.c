#include "base/headroom.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { STATM_MAPPED = 0, STATM_DATA = 5 };

/* The number at that position on the file's first line, or `fallback`. */
static double number_in(const char *path, int position, double fallback)
{
    char line[256] = "";
    FILE *file = fopen(path, "re");
    if (!file)
        return fallback;
    char *at = fgets(line, sizeof line, file);
    fclose(file);
    double number = fallback;
    for (int i = 0; at && i <= position; i++) {
        const char *start = at;
        number = strtod(start, &at);
        if (at == start)
            return fallback;
    }
    return number;
}

/* A batch system limits the job's group, and runs the program in one further down. */
static double least_upwards(const char *root, const char *hierarchy, char *group, const char *name)
{
    double least = INFINITY;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        char path[2 * PATH_MAX];
        *end = 0;
        snprintf(path, sizeof path, "%s%s%s/%s", root, hierarchy, group, name);
        least = fmin(least, number_in(path, 0, INFINITY));
    }
    return least;
}

double thr_cgroup_limit(const char *membership, const char *root)
{
    double least = INFINITY;
    FILE *file = fopen(membership, "re");
    if (!file)
        return least;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        char *group = line;
        strsep(&group, ":");
        const char *controllers = strsep(&group, ":");
        if (!group)
            continue;
        group[strcspn(group, "\n")] = 0;
        if (!*controllers)
            least = fmin(least, least_upwards(root, "", group, "memory.max"));
        else if (strstr(controllers, "memory"))
            least = fmin(least, least_upwards(root, "/memory", group, "memory.limit_in_bytes"));
    }
    fclose(file);
    return least;
}

static double left_under(int resource, int position_in_statm)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    double pages = number_in("/proc/self/statm", position_in_statm, 0);
    return fmax((double)limit.rlim_cur - pages * (double)sysconf(_SC_PAGESIZE), 0);
}

thr_headroom_t thr_headroom(void)
{
    const thr_headroom_t bounds[] = {
        {(double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE), "this host"},
        {thr_cgroup_limit("/proc/self/cgroup", "/sys/fs/cgroup"),
         "the job's or container's limit (cgroup)"},
        {left_under(RLIMIT_AS, STATM_MAPPED), "ulimit -v"},
        {left_under(RLIMIT_DATA, STATM_DATA), "ulimit -d"},
    };
    thr_headroom_t least = bounds[0];
    for (size_t i = 1; i < sizeof bounds / sizeof *bounds; i++)
        least = bounds[i].bytes < least.bytes ? bounds[i] : least;
    return least;
}
