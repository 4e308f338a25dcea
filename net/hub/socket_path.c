#include "net/hub/socket_path.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>
#include <zmq.h>

/* Keeps two runs that start together from both finding the path free. Returns a descriptor to
 * close, or -1. It soon goes on without the lock, which any program may hold. */
static int lock_folder_of(struct sockaddr_un place)
{
    enum { TRIES = 100, PAUSE_US = 10000 };
    int folder = open(dirname(place.sun_path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    for (int i = 0; i < TRIES && flock(folder, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK; i++)
        usleep(PAUSE_US);
    return folder;
}

static int what_is_in_the_way(const struct sockaddr_un *place)
{
    struct stat there;
    if (lstat(place->sun_path, &there) != 0)
        return 0;
    if (!S_ISSOCK(there.st_mode))
        return ENOTSOCK;
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return errno;
    bool is_dead = connect(probe, (const struct sockaddr *)place, sizeof *place) != 0 &&
                   (errno == ECONNREFUSED || errno == ENOENT);
    close(probe);
    return is_dead ? 0 : EADDRINUSE;
}

int thr_bind_to_path(void *socket, const char *address)
{
    struct sockaddr_un place = {AF_UNIX};
    snprintf(place.sun_path, sizeof place.sun_path, "%s", address + strlen("ipc://"));
    int folder = lock_folder_of(place), cause = what_is_in_the_way(&place);
    if (!cause && zmq_bind(socket, address) != 0)
        cause = errno;
    if (folder >= 0)
        close(folder);
    return cause;
}
