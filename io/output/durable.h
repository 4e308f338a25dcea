/* Getting what HDF5 has written onto the disk, where a power cut cannot take it. */
#pragma once

#include "io/output/writer.h"

/** H5Fflush(), and a wait for the disk. Collective if the file is open in parallel. */
bool thr_h5_make_durable(hid_t file);

/** Zero is a file of which nothing has been sent. */
typedef struct {
    int64_t sent, safe; /* how long the file was when last sent, and when last waited for */
} thr_write_behind_t;

/** A checkpoint waits until the output is on disk, and the kernel may hold gigabytes of it back. So
 *  a run that will checkpoint calls this on each rank after each step; it does not communicate.
 *  About 16 MB at most, or five large frames, are then left to wait for. */
void thr_write_behind(thr_write_behind_t *self, thr_writer_t *writer);
