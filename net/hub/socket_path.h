/* Listening at ipc://PATH. ZeroMQ deletes whatever is at that path, be it a user's file or the
 * socket of another run, so it must be looked at first. */
#pragma once

/** zmq_bind() for "ipc://PATH". Returns 0 or an errno: EADDRINUSE if somebody listens there, and
 *  ENOTSOCK if a file is there. A socket that a dead process left is replaced. */
int thr_bind_to_path(void *socket, const char *address);
