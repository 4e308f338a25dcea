/* How much memory this process can still get. */
#pragma once

typedef struct {
    double bytes;
    const char *bound; /* what sets it, as the subject of "... leaves 2 GB" */
} thr_headroom_t;

/** The least of the host's memory, the limits of the process's control group and those above it,
 *  and what is left under `ulimit -v` and `ulimit -d`. */
thr_headroom_t thr_headroom(void);

/** The least memory limit of the groups that the file `membership` lists, as /proc/self/cgroup
 *  does, in hierarchies of version 1 or 2 under the folder `root`. INFINITY if there is none. */
double thr_cgroup_limit(const char *membership, const char *root);
