#include "io/output/durable.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

bool thr_h5_make_durable(hid_t file)
{
    if (H5Fflush(file, H5F_SCOPE_LOCAL) < 0)
        return false;
    hid_t access = H5Fget_access_plist(file);
    bool has_waited = H5Pget_driver(access) == H5FD_MPIO; /* each host, for its own writes */
    thr_h5_close(access);
    void *descriptor;
    return has_waited || (H5Fget_vfd_handle(file, H5P_DEFAULT, &descriptor) >= 0 &&
                          (fsync(*(int *)descriptor) == 0 || errno == EINVAL));
}

/* Sending goes on beside the run. Waiting is needed too, as disks have large caches of their own.
 */
enum { SEND_BYTES = 2 << 20, WAIT_BYTES = 16 << 20, SENDS_PER_WAIT = 5 };

/* A failure here is harmless: the checkpoint's own wait for the disk will report it. */
static void send_to_disk(const char *path, bool waits)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    if (waits)
        fdatasync(descriptor);
    else
        sync_file_range(descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
    close(descriptor);
}

void thr_write_behind(thr_write_behind_t *self, thr_writer_t *writer)
{
    int64_t end = writer->appender.end, fresh = end - self->sent;
    if (fresh < SEND_BYTES)
        return;
    bool is_due = end - self->safe >= THR_MAX(WAIT_BYTES, SENDS_PER_WAIT * fresh);
    self->sent = end;
    if (is_due)
        self->safe = end;
    /* A draft is committed instead, so that its index does not pile up either. Later the index
     * waits for the next checkpoint, since a kill while it is written would tear it. */
    if (is_due && !writer->published)
        writer->committed_at = -INFINITY;
    send_to_disk(writer->appender.path, is_due && writer->published);
}
