#include "io/output/screen.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "io/output/h5.h"

enum {
    CPU_SECONDS = 10,       /* a sound file takes milliseconds */
    SAMPLE_BYTES = 1 << 20, /* of each table of numbers */
    MOST_OBJECTS = 4096,    /* beyond these, a file passes unseen */
    MOST_BYTES = 256 << 20, /* of a table with texts, or an attribute */
};

/* The child closes no ids: it ends as soon as it has read the file. */

static bool has_text(hid_t type)
{
    return H5Tis_variable_str(type) > 0 || H5Tdetect_class(type, H5T_STRING) > 0;
}

/* A text that cannot be read would pass for one that is absent, so that is damage too. */
static herr_t read_attribute(hid_t object, const char *name, const H5A_info_t *info, void *damaged)
{
    (void)info;
    hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    hid_t type = H5Tget_native_type(H5Aget_type(attribute), H5T_DIR_DEFAULT);
    double bytes =
        (double)H5Sget_simple_extent_npoints(H5Aget_space(attribute)) * (double)H5Tget_size(type);
    if (bytes <= 0 || bytes > MOST_BYTES)
        return 0;
    void *value = thr_alloc((size_t)bytes, 1);
    *(bool *)damaged |= H5Aread(attribute, type, value) < 0 && has_text(type);
    free(value);
    return 0;
}

static void read_table(hid_t dataset)
{
    hid_t type = H5Tget_native_type(H5Dget_type(dataset), H5T_DIR_DEFAULT);
    size_t size = H5Tget_size(type);
    int64_t rows = thr_h5_rows(dataset);
    if (size == 0 || size > SAMPLE_BYTES || rows <= 0)
        return;
    int64_t count = THR_MIN(rows, (int64_t)((has_text(type) ? MOST_BYTES : SAMPLE_BYTES) / size));
    void *items = thr_alloc((size_t)count, size);
    thr_h5_read(dataset, type, 0, count, items);
    thr_h5_read(dataset, type, rows - 1, 1, items);
    free(items);
}

typedef struct {
    int objects;
    bool damaged;
} visit_t;

static void read_object(hid_t file, const char *name, visit_t *visit)
{
    hid_t object = H5Oopen(file, name, H5P_DEFAULT);
    H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, read_attribute, &visit->damaged);
    if (H5Iget_type(object) == H5I_DATASET)
        read_table(object);
}

static herr_t follow_link(hid_t file, const char *name, const H5L_info_t *info, void *data)
{
    visit_t *visit = data;
    if (info->type == H5L_TYPE_HARD)
        read_object(file, name, visit);
    return ++visit->objects >= MOST_OBJECTS;
}

static _Noreturn void read_as_child(const char *path)
{
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setrlimit(RLIMIT_CPU, &(struct rlimit){CPU_SECONDS, CPU_SECONDS});
    dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
    visit_t visit = {0};
    hid_t file = thr_h5_open(path, THR_H5_READ, MPI_COMM_NULL);
    if (file >= 0) {
        read_object(file, ".", &visit);
        H5Lvisit(file, H5_INDEX_NAME, H5_ITER_NATIVE, follow_link, &visit);
    }
    _exit(visit.damaged);
}

bool thr_result_screen(const char *path, thr_error_t *error)
{
    struct stat file;
    pid_t child = stat(path, &file) == 0 && S_ISREG(file.st_mode) ? fork() : -1;
    if (child == 0)
        read_as_child(path);
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    return status == 0 || thr_refuse(error, (thr_where_t){path},
                                     "this HDF5 file is damaged; copy it again, or if its run was "
                                     "killed, run that again with --resume");
}
