#include "io/output/write_behind.h"

#include <fcntl.h>
#include <unistd.h>

/* Sending goes on beside the run. Waiting is needed too, as disks have large caches of their own. */
enum { SEND_BYTES = 2 << 20, WAIT_BYTES = 16 << 20 };

void thr_write_behind(thr_write_behind_t *self, const thr_appender_t *appender)
{
    if (appender->end - self->sent < SEND_BYTES)
        return;
    self->sent = appender->end;
    /* A failure here is harmless: the checkpoint's own wait for the disk will report it. */
    int descriptor = open(appender->path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    if (self->sent - self->safe < WAIT_BYTES) {
        sync_file_range(descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
    } else {
        fdatasync(descriptor);
        self->safe = self->sent;
    }
    close(descriptor);
}
