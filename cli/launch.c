/* `-n`: this process stays as a supervisor in front of mpirun. It turns signals into requests that
 * the ranks can finish a step on, and mpirun's endings into our exit statuses. */
#include "cli/launch.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <mpi.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/run/signals.h"

/* From rank 0 to the supervisor, which keeps it pending. Any other process would ignore it. */
#define SIGNAL_STARTED SIGURG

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

/* ---- Open MPI's settings ---- */

static bool user_file_sets(const char *name)
{
    const char *home = getenv("HOME");
    char path[PATH_MAX], line[512], key[128];
    snprintf(path, sizeof path, "%s/.openmpi/mca-params.conf", home ? home : "");
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    bool found = false;
    while (!found && fgets(line, sizeof line, file))
        found = sscanf(line, " %127[a-z0-9_]", key) == 1 && strcmp(key, name) == 0;
    fclose(file);
    return found;
}

/* Sets an MCA parameter unless the user has. */
static void prefer(const char *name, const char *value)
{
    char variable[128];
    snprintf(variable, sizeof variable, "OMPI_MCA_%s", name);
    if (!user_file_sets(name))
        setenv(variable, value, 0);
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
    prefer_own_scratch_folder();
    if (!can_copy_between_processes())
        prefer("btl_vader_single_copy_mechanism", "none");
    setenv("HWLOC_COMPONENTS", "-pci,-linuxio,-opencl,-gl,-cuda,-nvml,-rsmi,-levelzero", 0);
    setenv("HWLOC_PLUGINS_PATH", "/dev/null", 0);
}

static int usable_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : INT_MAX;
}

static void prefer_for_mpirun(int ranks)
{
    prefer_one_host();
    prefer("plm", "isolated"); /* works without ssh */
    prefer("rmaps_base_oversubscribe", "1");
    /* A bound rank would share its core with the threads of the bus and the viewer. */
    prefer("hwloc_base_binding_policy", "none");
    prefer("odls_base_sigkill_timeout", "0");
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
    prefer_safe_files();
    if (!thr_launch_is_rank()) {
        prefer_one_host();
        prefer("ess_singleton_isolated", "1");
    } else if (supervisor > 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
    }
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    if (supervisor > 0 && rank_in_job() == 0)
        kill(supervisor, SIGNAL_STARTED);
    unsetenv("OMPI_MCA_orte_top_session_dir"); /* not for programs that this one starts */
}

void thr_launch_mpi_end(void)
{
    fflush(NULL);
    MPI_Finalize();
}

/* ---- The supervisor ---- */

static char **mpirun_words(thr_arena_t *arena, const thr_arguments_t *arguments, int ranks)
{
    char program[PATH_MAX];
    ssize_t length = readlink("/proc/self/exe", program, sizeof program);
    char *self = length > 0 ? thr_arena_text(arena, program, (size_t)length) : arguments->argv[0];
    char *count = thr_arena_print(arena, "%d", ranks);
    char *host = thr_arena_print(arena, "localhost:%d", ranks);
    char *front[] = {"mpirun", "--quiet", "--stdin", "none", "--host", host, "-n", count, self};

    char **words =
        thr_arena_alloc(arena, THR_COUNT(front) + (size_t)arguments->argc, sizeof *words);
    memcpy(words, front, sizeof front);
    for (int i = 1; i < arguments->argc; i++)
        words[THR_COUNT(front) + (size_t)i - 1] = arguments->argv[i];
    return words;
}

enum { EXIT_NOT_STARTED = 127 };

/* In a process group of its own, because mpirun answers Ctrl-C by killing the ranks. */
static _Noreturn void become_mpirun(char **words, pid_t supervisor, const sigset_t *mask)
{
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    signal(SIGTTOU, SIG_IGN);
    sigprocmask(SIG_SETMASK, mask, NULL);
    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (nothing >= 0)
        dup2(nothing, STDIN_FILENO);
    if (getppid() == supervisor) {
        execvp("mpirun.openmpi", words); /* Debian's `mpirun` may be another MPI's */
        execvp(words[0], words);
    }
    _exit(EXIT_NOT_STARTED);
}

static sigset_t supervised_signals(void)
{
    static const int numbers[] = {SIGCHLD, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGTSTP, SIGCONT};
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < THR_COUNT(numbers); i++)
        sigaddset(&set, numbers[i]);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* not in nohup */
        sigaddset(&set, SIGHUP);
    return set;
}

/* Returns mpirun's wait status. Of all signals it passes only SIGUSR1 and SIGUSR2 on unharmed, so
 * SIGUSR2 is the ranks' request to stop. A second Ctrl-C ends them at once. */
static int supervise(pid_t mpirun, const sigset_t *signals, bool *interrupted)
{
    int status = 0;
    double first_interrupt = 0;
    while (waitpid(mpirun, &status, WNOHANG) == 0) {
        int number = sigwaitinfo(signals, NULL);
        if (number == SIGUSR1 || number == SIGCONT) {
            kill(mpirun, number);
        } else if (number == SIGTSTP) {
            kill(mpirun, SIGTSTP);
            raise(SIGSTOP);
        } else if (number > 0 && number != SIGCHLD) {
            if (!*interrupted)
                first_interrupt = thr_clock();
            *interrupted = true;
            bool again = number == SIGINT && thr_clock() - first_interrupt > THR_SIGNAL_ECHO;
            kill(mpirun, again ? SIGTERM : SIGUSR2);
        }
    }
    return status;
}

static bool ranks_have_started(void)
{
    sigset_t pending;
    return sigpending(&pending) == 0 && sigismember(&pending, SIGNAL_STARTED);
}

/* Ranks that have started explain statuses 1 and 2 themselves. */
static int exit_status(int waited, bool interrupted, const thr_arguments_t *arguments)
{
    int status = WIFEXITED(waited) ? WEXITSTATUS(waited) : 128 + WTERMSIG(waited);
    if (status == THR_OK || status == THR_BAD_INPUT ||
        (status == THR_FAILED && ranks_have_started()))
        return status;
    const char *remedy = thr_option(arguments, "checkpoint")
                             ? "; add --resume to go on from the last checkpoint"
                             : "";
    if (interrupted)
        fprintf(stderr, "throng: interrupted%s\n", remedy);
    else if (status > 128 && status < 128 + NSIG)
        fprintf(stderr, "throng: a rank died of signal %d (%s), so the run has ended%s\n",
                status - 128, strsignal(status - 128), remedy);
    else
        fprintf(stderr,
                "throng: Open MPI failed with status %d; to see why, start the run with mpirun "
                "instead of -n\n",
                status);
    return THR_FAILED;
}

bool thr_launch_ranks(const thr_arguments_t *arguments, int ranks, thr_error_t *error)
{
    thr_arena_t arena = {0};
    char **words = mpirun_words(&arena, arguments, ranks);
    prefer_for_mpirun(ranks);

    sigset_t signals = supervised_signals(), blocked = signals, before;
    sigaddset(&blocked, SIGNAL_STARTED);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &blocked, &before);
    fflush(NULL);
    pid_t supervisor = getpid(), mpirun = fork();
    if (mpirun == 0)
        become_mpirun(words, supervisor, &before);
    int cause = errno;
    thr_arena_free(&arena);
    if (mpirun < 0)
        return thr_fail(error, "cannot start the ranks: %s", strerror(cause));

    bool interrupted = false;
    int waited = supervise(mpirun, &signals, &interrupted);
    if (WIFEXITED(waited) && WEXITSTATUS(waited) == EXIT_NOT_STARTED)
        return thr_fail(error, "cannot start mpirun; install Open MPI (Debian: openmpi-bin) or "
                               "leave out -n");
    exit(exit_status(waited, interrupted, arguments));
}
