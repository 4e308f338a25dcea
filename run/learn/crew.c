#include "run/learn/crew.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"

#define GRACE_SECONDS 4.0

bool thr_child_start(thr_child_t *child, const char *const *words, thr_error_t *error)
{
    int log = open(child->log, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (log < 0)
        return thr_fail(error, "cannot write %s: %s", child->log, strerror(errno));
    pid_t parent = getpid(), pid = fork();
    if (pid == 0) {
        setpgid(0, 0);
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
        if (getppid() == parent && nothing >= 0 && dup2(nothing, STDIN_FILENO) >= 0 &&
            dup2(log, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0)
            execv(words[0], (char *const *)words);
        _exit(127);
    }
    close(log);
    if (pid < 0)
        return thr_fail(error, "cannot start %s: %s", child->title, strerror(errno));
    setpgid(pid, pid);
    child->pid = pid;
    return true;
}

bool thr_child_has_ended(thr_child_t *child)
{
    siginfo_t ended = {0};
    /* Until the child is reaped, its group's number cannot be somebody else's. */
    if (child->pid && waitid(P_PID, (id_t)child->pid, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 &&
        ended.si_pid) {
        kill(-child->pid, SIGKILL);
        waitpid(child->pid, &child->status, 0);
        child->pid = 0;
    }
    return !child->pid;
}

static void read_last_words(const char *path, char *words, size_t size)
{
    static const char prefix[] = "throng: ", warning[] = "throng: warning";
    FILE *file = fopen(path, "re");
    char line[800];
    while (file && fgets(line, sizeof line, file)) {
        line[strcspn(line, "\r\n")] = '\0';
        if (*line && strncmp(line, warning, strlen(warning)) != 0)
            snprintf(words, size, ": %s",
                     line + (strncmp(line, prefix, strlen(prefix)) ? 0 : strlen(prefix)));
    }
    if (file)
        fclose(file);
}

bool thr_child_blame(const thr_child_t *child, int day, thr_error_t *error)
{
    char words[810] = "";
    read_last_words(child->log, words, sizeof words);
    if (WIFSIGNALED(child->status))
        return thr_fail(error, "%s died of signal %d (%s) in iteration %d%s; add --resume to go on",
                        child->title, WTERMSIG(child->status), strsignal(WTERMSIG(child->status)),
                        day, words);
    int status = WEXITSTATUS(child->status);
    thr_error_set(error, status == THR_BAD_INPUT ? THR_BAD_INPUT : THR_FAILED, (thr_where_t){0},
                  "%s ended with status %d in iteration %d%s", child->title, status, day, words);
    return false;
}

static void signal_all(const thr_child_t *children, size_t count, int number)
{
    for (size_t i = 0; i < count; i++)
        if (children[i].pid)
            kill(-children[i].pid, number);
}

void thr_children_stop(thr_child_t *children, size_t count)
{
    signal_all(children, count, SIGTERM);
    signal_all(children, count, SIGCONT);
    double deadline = thr_clock() + GRACE_SECONDS;
    for (size_t i = 0; i < count; i++)
        while (!thr_child_has_ended(&children[i])) {
            if (thr_clock() > deadline)
                signal_all(children, count, SIGKILL);
            usleep(5000);
        }
}
