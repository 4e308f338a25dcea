/* A checkpoint waits until the output is on disk, and the kernel may hold gigabytes of it back. So
 * a run that will checkpoint sends its output to the disk as it goes. */
#pragma once

#include "io/output/appender.h"

/** Zero is a file of which nothing has been sent. */
typedef struct {
    int64_t sent, safe; /* how long the file was when last sent, and when last waited for */
} thr_write_behind_t;

/** Call it on each rank after rows may have been written; it does not communicate. At most some
 *  16 MB are then left for a checkpoint to wait for. */
void thr_write_behind(thr_write_behind_t *self, const thr_appender_t *appender);
