/* One rank's start: who it is, and the settings with which it begins MPI. */
#include "run/launch/launch.h"

#include <limits.h>
#include <mpi.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/uio.h>
#include <unistd.h>

/* ---- Who we are ---- */

static long number_in(const char *variable, long otherwise)
{
    const char *text = getenv(variable);
    return text && *text ? strtol(text, NULL, 10) : otherwise;
}

/* -1 outside a job. Remembered, because MPI_Init changes the environment. */
static int rank_in_job(void)
{
    static long rank = LONG_MIN;
    if (rank == LONG_MIN) {
        /* A batch script has SLURM_PROCID too, but is no rank. */
        long slurm = number_in("SLURM_STEP_NUM_TASKS", 0) > 1 ? number_in("SLURM_PROCID", -1) : -1;
        rank =
            number_in("OMPI_COMM_WORLD_RANK", number_in("PMIX_RANK", number_in("PMI_RANK", slurm)));
    }
    return (int)rank;
}

bool thr_launch_is_rank(void)
{
    return rank_in_job() >= 0;
}

int thr_launch_rank(void)
{
    return THR_MAX(rank_in_job(), 0);
}

/* How many processes the nearest launcher has started: mpirun may itself run within srun. */
static long launched_count(void)
{
    return number_in("OMPI_COMM_WORLD_SIZE",
                     number_in("PMI_SIZE", number_in("SLURM_STEP_NUM_TASKS", 1)));
}

static bool launcher_speaks_to_mpi(void)
{
    return getenv("OMPI_COMM_WORLD_RANK") || getenv("PMIX_RANK") || getenv("PMI_RANK");
}

/* Each would do the whole run by itself, in the same files as the others. */
static _Noreturn void refuse_strangers(long launched)
{
    if (thr_launch_rank() == 0)
        fprintf(stderr,
                "throng: %ld processes were started, but MPI has not joined them into one run; "
                "start them with `srun --mpi=pmix`, or with the mpirun of the Open MPI that Throng "
                "was built with\n",
                launched);
    else
        sleep(1); /* our status may make the launcher end the first before it has spoken */
    exit(THR_BAD_INPUT);
}

bool thr_launch_has_mpi(thr_error_t *error)
{
    return !getenv("THRONG_LACKS_MPI") ||
           thr_fail(error, "several ranks need the system's Open MPI, and there is none; install "
                           "it (Debian: openmpi-bin), or run one process");
}

/* ---- Open MPI's settings ---- */

/* Open MPI 5 starts its ranks with PRRTE, which has settings of its own. The library is asked,
 * since a wheel runs with another release than it was built with. */
static bool has_prrte(void)
{
    static const char name[] = "Open MPI v";
    char version[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    int length = 0;
    MPI_Get_library_version(version, &length);
    return strncmp(version, name, strlen(name)) == 0 &&
           strtol(version + strlen(name), NULL, 10) >= 5;
}

static bool file_sets(const char *folder, const char *name)
{
    const char *home = getenv("HOME");
    char path[PATH_MAX], line[512], key[128];
    snprintf(path, sizeof path, "%s/%s/mca-params.conf", home ? home : "", folder);
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    bool found = false;
    while (!found && fgets(line, sizeof line, file))
        found = sscanf(line, " %127[a-z0-9_]", key) == 1 && strcmp(key, name) == 0;
    fclose(file);
    return found;
}

static bool user_file_sets(const char *name)
{
    return file_sets(".openmpi", name) || file_sets(".prte", name) || file_sets(".pmix", name);
}

/* Sets an MCA parameter of "OMPI", "PRTE" or "PMIX" unless the user has. */
static void prefer_for(const char *project, const char *name, const char *value)
{
    char variable[128];
    snprintf(variable, sizeof variable, "%s_MCA_%s", project, name);
    if (!user_file_sets(name))
        setenv(variable, value, 0);
}

static void prefer(const char *name, const char *value)
{
    prefer_for("OMPI", name, value);
}

static void prefer_safe_files(void)
{
    /* Before 4.1.7, OMPIO rewrites the gaps between small writes without a lock. */
    prefer("fbtl_posix_write_datasieving", "0");
    prefer("fbtl_posix_read_datasieving", "0");
    /* We use no shared file pointers, and a killed run would leave their locks behind. Open MPI
     * insists on one such component, but passes over one with a negative priority. */
    prefer("sharedfp", "sm");
    prefer("sharedfp_sm_priority", "-1");
}

/* Some containers forbid the call behind Open MPI's single-copy transfers. */
static bool can_copy_between_processes(void)
{
    char from = 0, to = 0;
    struct iovec local = {&to, 1}, remote = {&from, 1};
    return process_vm_readv(getpid(), &local, 1, &remote, 1, 0) == 1;
}

/* Runs that share Open MPI's scratch folder remove it from under each other as they end. */
static void prefer_own_scratch_folder(void)
{
    const char *base = getenv("TMPDIR");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/ompi.throng.%d.%d", base && *base ? base : "/tmp",
             (int)getuid(), (int)getpid());
    if (!getenv("OMPI_MCA_orte_tmpdir_base") && !user_file_sets("orte_tmpdir_base"))
        prefer("orte_top_session_dir", path);
}

/* One host needs no network, and probing for one takes most of the start-up time. */
static void prefer_one_host(void)
{
    prefer("pml", "ob1");
    prefer("btl", "self,vader");
    prefer("osc", "sm");
    if (!has_prrte())
        prefer_own_scratch_folder();
    if (!can_copy_between_processes()) {
        prefer("btl_vader_single_copy_mechanism", "none");
        prefer("smsc", "^cma");
    }
    setenv("HWLOC_COMPONENTS", "-pci,-linuxio,-opencl,-gl,-cuda,-nvml,-rsmi,-levelzero", 0);
    setenv("HWLOC_PLUGINS_PATH", "/dev/null", 0);
}

static int usable_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : INT_MAX;
}

/* Both launchers are to work without ssh, say little, and take more ranks than there are cores.
 * They bind no rank, which would share its core with the threads of the bus and the viewer. */
static void prefer_for_orte(void)
{
    prefer("plm", "isolated");
    prefer("orte_execute_quiet", "1");
    prefer("rmaps_base_oversubscribe", "1");
    prefer("hwloc_base_binding_policy", "none");
    prefer("odls_base_sigkill_timeout", "0");
}

static void prefer_for_prrte(void)
{
    const char *binding = getenv("OMPI_MCA_hwloc_base_binding_policy");
    prefer_for("PRTE", "plm", "ssh");
    prefer_for("PRTE", "plm_ssh_agent", "/bin/false"); /* it must exist, but is never run */
    prefer_for("PRTE", "prte_execute_quiet", "1");
    prefer_for("PRTE", "rmaps_default_mapping_policy", ":oversubscribe");
    prefer_for("PRTE", "hwloc_default_binding_policy", binding ? binding : "none");
    prefer_for("PMIX", "ptl_base_if_include", "lo");
}

/* On SIGINT, mpirun also removes its scratch files. But PRRTE first gives the ranks a moment. */
int thr_launch_fatal_signal(void)
{
    return has_prrte() ? SIGKILL : SIGINT;
}

void thr_launch_prepare_mpirun(int ranks)
{
    prefer_one_host();
    if (has_prrte())
        prefer_for_prrte();
    else
        prefer_for_orte();
    if (ranks > usable_cores())
        prefer("mpi_yield_when_idle", "1");
    setenv("OMPI_ALLOW_RUN_AS_ROOT", "1", 0);
    setenv("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1", 0);
    char pid[16];
    snprintf(pid, sizeof pid, "%d", (int)getpid());
    setenv("THRONG_SUPERVISOR", pid, 1);
    if (isatty(STDERR_FILENO))
        setenv("THRONG_TERMINAL", "1", 0);
}

void thr_launch_mpi_begin(void)
{
    pid_t supervisor = (pid_t)number_in("THRONG_SUPERVISOR", 0);
    long launched = launched_count();
    if (launched > 1 && !launcher_speaks_to_mpi())
        refuse_strangers(launched);
    prefer_safe_files();
    if (supervisor > 0)
        prctl(PR_SET_PDEATHSIG, SIGKILL);
    int provided, joined;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_size(MPI_COMM_WORLD, &joined);
    if (launched > 1 && joined == 1) {
        MPI_Finalize();
        refuse_strangers(launched);
    }
    if (supervisor > 0 && rank_in_job() == 0)
        kill(supervisor, THR_SIGNAL_STARTED);
    unsetenv("OMPI_MCA_orte_top_session_dir"); /* not for programs that this one starts */
}

void thr_launch_mpi_end(void)
{
    fflush(NULL);
    MPI_Finalize();
}
