/* `-n`: this process stays as a supervisor in front of mpirun. It turns signals into requests that
 * the ranks can finish a step on, and mpirun's endings into our exit statuses. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "run/launch/launch.h"
#include "run/launch/relay.h"
#include "run/signals.h"

static char **mpirun_words(thr_arena_t *arena, char *const *argv, int ranks)
{
    int argc = 0;
    while (argv[argc])
        argc++;
    char program[PATH_MAX];
    ssize_t length = readlink("/proc/self/exe", program, sizeof program);
    char *self = length > 0 ? thr_arena_text(arena, program, (size_t)length) : argv[0];
    char *count = thr_arena_print(arena, "%d", ranks);
    char *host = thr_arena_print(arena, "localhost:%d", ranks);
    char *front[] = {"mpirun", "--stdin", "none", "--host", host, "-n", count, self};

    char **words = thr_arena_alloc(arena, THR_COUNT(front) + (size_t)argc, sizeof *words);
    memcpy(words, front, sizeof front);
    for (int i = 1; i < argc; i++)
        words[THR_COUNT(front) + (size_t)i - 1] = argv[i];
    return words;
}

enum { EXIT_NOT_STARTED = 127 };

/* What makes mpirun kill the ranks and end. */
enum { SIGNAL_ABORT = SIGINT };

/* mpirun answers Ctrl-C and SIGTERM by killing the ranks. So it gets a process group of its own,
 * and is deaf to the SIGTERM that Slurm or systemd sends to every process of a job. */
static _Noreturn void become_mpirun(char **words, pid_t supervisor, sigset_t mask, int errors)
{
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, thr_launch_fatal_signal());
    signal(SIGTTOU, SIG_IGN);
    signal(SIGNAL_ABORT, SIG_DFL);
    sigdelset(&mask, SIGNAL_ABORT);
    sigaddset(&mask, SIGTERM);
    sigprocmask(SIG_SETMASK, &mask, NULL);
    dup2(errors, STDERR_FILENO);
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
            kill(mpirun, again ? SIGNAL_ABORT : SIGUSR2);
        }
    }
    return status;
}

static bool ranks_have_started(void)
{
    sigset_t pending;
    return sigpending(&pending) == 0 && sigismember(&pending, THR_SIGNAL_STARTED);
}

/* Ranks that have started explain statuses 1 and 2 themselves. */
static int exit_status(int waited, bool interrupted, bool keeps_checkpoints)
{
    int status = WIFEXITED(waited) ? WEXITSTATUS(waited) : 128 + WTERMSIG(waited);
    if (status == THR_OK || status == THR_BAD_INPUT ||
        (status == THR_FAILED && ranks_have_started()))
        return status;
    const char *remedy =
        keeps_checkpoints ? "; add --resume to go on from the last checkpoint" : "";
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

bool thr_launch_ranks(char *const *argv, int ranks, bool keeps_checkpoints, thr_error_t *error)
{
    if (!thr_launch_has_mpi(error))
        return false;
    int errors[2];
    if (pipe2(errors, O_CLOEXEC) != 0)
        return thr_fail(error, "cannot start the ranks: %s", strerror(errno));
    thr_arena_t arena = {0};
    char **words = mpirun_words(&arena, argv, ranks);
    thr_launch_prepare_mpirun(ranks);

    sigset_t signals = supervised_signals(), blocked = signals, before;
    sigaddset(&blocked, THR_SIGNAL_STARTED);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &blocked, &before);
    fflush(NULL);
    pid_t supervisor = getpid(), mpirun = fork();
    if (mpirun == 0)
        become_mpirun(words, supervisor, before, errors[1]);
    int cause = errno;
    thr_arena_free(&arena);
    close(errors[1]);
    pthread_t relay = thr_relay_start(errors[0]);

    bool interrupted = false;
    int waited = mpirun > 0 ? supervise(mpirun, &signals, &interrupted) : 0;
    pthread_join(relay, NULL);
    if (mpirun < 0)
        return thr_fail(error, "cannot start the ranks: %s", strerror(cause));
    if (WIFEXITED(waited) && WEXITSTATUS(waited) == EXIT_NOT_STARTED)
        return thr_fail(error, "cannot start mpirun; install Open MPI (Debian: openmpi-bin) or "
                               "leave out -n");
    exit(exit_status(waited, interrupted, keeps_checkpoints));
}
