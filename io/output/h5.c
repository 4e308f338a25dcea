#include "io/output/h5.h"

#include <string.h>

#include "io/output/disk.h"

/* Large enough that HDF5 never writes out part of the file's structure to make room. */
static void hold_structure_in_memory(hid_t access)
{
    enum { CACHE_BYTES = 32 << 20 };
    H5AC_cache_config_t config = {.version = H5AC__CURR_CACHE_CONFIG_VERSION};
    H5Pget_mdc_config(access, &config);
    config.set_initial_size = true;
    config.initial_size = config.min_size = config.max_size = CACHE_BYTES;
    config.dirty_bytes_threshold = CACHE_BYTES;
    H5Pset_mdc_config(access, &config);
}

static hid_t new_access(void)
{
    H5dont_atexit(); /* its clean-up crashes on a file that could not be closed */
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true); /* locks can hang on cluster file systems */
    return access;
}

hid_t thr_h5_open(const char *path, thr_h5_mode_t mode, MPI_Comm comm)
{
    hid_t access = new_access();
    if (comm != MPI_COMM_NULL) {
        H5Pset_fapl_mpio(access, comm, MPI_INFO_NULL);
        H5Pset_coll_metadata_write(access, true);
    }
    if (comm != MPI_COMM_NULL || mode == THR_H5_UPDATE)
        hold_structure_in_memory(access);
    if (mode == THR_H5_CREATE)
        H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18); /* checksums its structure */
    hid_t file = mode == THR_H5_CREATE
                     ? H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access)
                     : H5Fopen(path, mode == THR_H5_READ ? H5F_ACC_RDONLY : H5F_ACC_RDWR, access);
    H5Pclose(access);
    return file;
}

hid_t thr_h5_open_in_memory(void)
{
    hid_t access = new_access();
    H5Pset_fapl_core(access, 1 << 20, false);
    H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_V18); /* see chunk_index.h */
    hid_t file = H5Fcreate("/dev/null/memory", H5F_ACC_TRUNC, H5P_DEFAULT, access);
    H5Pclose(access);
    return file;
}

int thr_h5_save(hid_t file_in_memory, const char *path)
{
    H5Fflush(file_in_memory, H5F_SCOPE_LOCAL);
    ssize_t size = H5Fget_file_image(file_in_memory, NULL, 0);
    THR_REQUIRE(size > 0);
    void *image = thr_alloc((size_t)size, 1);
    H5Fget_file_image(file_in_memory, image, (size_t)size);
    int cause = thr_disk_write(path, image, (size_t)size);
    free(image);
    return cause;
}

bool thr_h5_close(hid_t id)
{
    if (id < 0)
        return true;
    return (H5Iget_type(id) == H5I_FILE ? H5Fclose(id) : H5Idec_ref(id)) >= 0;
}

bool thr_h5_exists(hid_t file, const char *path)
{
    return H5Lexists(file, path, H5P_DEFAULT) > 0;
}

/* ---- Types ---- */

hid_t thr_h5_text_type(void)
{
    /* Of variable length, which h5py turns into `str`; PedPy takes nothing else as geometry. */
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

hid_t thr_h5_row_type(const thr_layout_t *layout, hid_t stored)
{
    hid_t row = H5Tcreate(H5T_COMPOUND, layout->size), text = thr_h5_text_type();
    const hid_t cells[] = {[THR_CELL_INT32] = H5T_NATIVE_INT32,
                           [THR_CELL_INT64] = H5T_NATIVE_INT64,
                           [THR_CELL_FLOAT] = H5T_NATIVE_FLOAT,
                           [THR_CELL_DOUBLE] = H5T_NATIVE_DOUBLE,
                           [THR_CELL_TEXT] = text};
    for (const thr_layout_field_t *field = layout->fields; field->name; field++)
        if (stored < 0 || H5Tget_member_index(stored, field->name) >= 0)
            THR_REQUIRE(H5Tinsert(row, field->name, field->offset, cells[field->type]) >= 0);
    H5Tclose(text);
    return row;
}

/* ---- Attributes ---- */

static bool set(hid_t object, const char *name, hid_t type, const void *value)
{
    if (H5Aexists(object, name) > 0)
        H5Adelete(object, name);
    hid_t space = H5Screate(H5S_SCALAR);
    hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool ok = H5Awrite(attribute, type, value) >= 0;
    thr_h5_close(space);
    return thr_h5_close(attribute) && ok;
}

bool thr_h5_set_text(hid_t object, const char *name, const char *text)
{
    hid_t type = thr_h5_text_type();
    bool ok = set(object, name, type, &text);
    H5Tclose(type);
    return ok;
}

bool thr_h5_set_label(hid_t object, const char *name, const char *text)
{
    enum { LONGEST = 4096 };
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strnlen(text, LONGEST - 1) + 1);
    bool ok = set(object, name, type, text);
    H5Tclose(type);
    return ok;
}

bool thr_h5_set_number(hid_t object, const char *name, double number)
{
    return set(object, name, H5T_NATIVE_DOUBLE, &number);
}

bool thr_h5_set_integer(hid_t object, const char *name, int64_t number)
{
    return set(object, name, H5T_NATIVE_INT64, &number);
}

static hid_t open_single(hid_t object, const char *name)
{
    if (H5Aexists(object, name) <= 0)
        return H5I_INVALID_HID;
    hid_t attribute = H5Aopen(object, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    bool single = H5Sget_simple_extent_npoints(space) == 1;
    thr_h5_close(space);
    if (!single)
        thr_h5_close(attribute);
    return single ? attribute : H5I_INVALID_HID;
}

const char *thr_h5_text(hid_t object, const char *name, thr_arena_t *arena)
{
    hid_t attribute = open_single(object, name);
    if (attribute < 0)
        return NULL;
    hid_t type = H5Aget_type(attribute);
    char *text = NULL;
    if (H5Tis_variable_str(type) > 0) {
        char *stored = NULL;
        if (H5Aread(attribute, type, &stored) >= 0 && stored)
            text = thr_arena_string(arena, stored);
        H5free_memory(stored);
    } else if (H5Tget_class(type) == H5T_STRING) {
        text = thr_arena_alloc(arena, H5Tget_size(type) + 1, 1);
        if (H5Aread(attribute, type, text) < 0)
            text = NULL;
    }
    thr_h5_close(type);
    thr_h5_close(attribute);
    return text;
}

static bool get(hid_t object, const char *name, hid_t type, void *value)
{
    hid_t attribute = open_single(object, name);
    bool ok = attribute >= 0 && H5Aread(attribute, type, value) >= 0;
    thr_h5_close(attribute);
    return ok;
}

bool thr_h5_number(hid_t object, const char *name, double *number)
{
    return get(object, name, H5T_NATIVE_DOUBLE, number);
}

bool thr_h5_integer(hid_t object, const char *name, int64_t *number)
{
    return get(object, name, H5T_NATIVE_INT64, number);
}

/* ---- Datasets ---- */

hid_t thr_h5_create(hid_t file, const char *name, hid_t type, int64_t rows, int64_t chunk_rows)
{
    hsize_t size = (hsize_t)rows, chunk = (hsize_t)chunk_rows, most = chunk ? H5S_UNLIMITED : size;
    hid_t space = H5Screate_simple(1, &size, &most);
    hid_t link = H5Pcreate(H5P_LINK_CREATE), creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_create_intermediate_group(link, true);
    H5Pset_obj_track_times(creation, false);
    if (chunk)
        H5Pset_chunk(creation, 1, &chunk);
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY); /* as writing in parallel needs */
    if (H5Tis_variable_str(type) <= 0 && H5Tdetect_class(type, H5T_STRING) <= 0)
        H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    hid_t dataset = H5Dcreate2(file, name, type, space, link, creation, H5P_DEFAULT);
    H5Pclose(creation);
    H5Pclose(link);
    H5Sclose(space);
    return dataset;
}

hid_t thr_h5_create_table(hid_t file, const thr_layout_t *layout, int64_t rows, int64_t chunk_rows)
{
    hid_t type = thr_h5_row_type(layout, -1), packed = H5Tcopy(type);
    H5Tpack(packed);
    hid_t dataset = thr_h5_create(file, layout->name, packed, rows, chunk_rows);
    for (const thr_layout_field_t *field = layout->fields; field->name; field++)
        if (field->help)
            thr_h5_set_text(dataset, field->name, field->help);
    H5Tclose(packed);
    H5Tclose(type);
    return dataset;
}

int64_t thr_h5_rows(hid_t dataset)
{
    hid_t space = H5Dget_space(dataset);
    int64_t rows =
        H5Sget_simple_extent_ndims(space) == 1 ? H5Sget_simple_extent_npoints(space) : -1;
    thr_h5_close(space);
    return rows;
}

typedef struct {
    hid_t memory, file;
} slab_t;

static slab_t select_rows(hid_t dataset, int64_t first, int64_t count)
{
    hsize_t start = (hsize_t)first, size = (hsize_t)count;
    slab_t slab = {H5Screate_simple(1, &size, NULL), H5Dget_space(dataset)};
    H5Sselect_hyperslab(slab.file, H5S_SELECT_SET, &start, NULL, &size, NULL);
    return slab;
}

static bool release(slab_t slab, herr_t status)
{
    thr_h5_close(slab.memory);
    thr_h5_close(slab.file);
    return status >= 0;
}

bool thr_h5_write(hid_t dataset, hid_t type, int64_t first, int64_t count, const void *rows)
{
    if (count == 0)
        return true;
    slab_t slab = select_rows(dataset, first, count);
    return release(slab, H5Dwrite(dataset, type, slab.memory, slab.file, H5P_DEFAULT, rows));
}

bool thr_h5_read(hid_t dataset, hid_t type, int64_t first, int64_t count, void *rows)
{
    if (count == 0)
        return true;
    /* HDF5 would allocate and clear these for every call. It is not thread-safe either. */
    static max_align_t converted[4096], background[4096];
    hid_t transfer = H5Pcreate(H5P_DATASET_XFER);
    H5Pset_buffer(transfer, sizeof converted, converted, background);
    slab_t slab = select_rows(dataset, first, count);
    herr_t status = H5Dread(dataset, type, slab.memory, slab.file, transfer, rows);
    H5Pclose(transfer);
    return release(slab, status);
}

static void unlink_any(hid_t file, const char *name)
{
    if (thr_h5_exists(file, name))
        H5Ldelete(file, name, H5P_DEFAULT);
}

/* Closes both ids. */
static bool fill(hid_t dataset, hid_t type, const void *rows, size_t count)
{
    bool ok = dataset >= 0 && thr_h5_write(dataset, type, 0, (int64_t)count, rows);
    H5Tclose(type);
    return thr_h5_close(dataset) && ok;
}

bool thr_h5_put_table(hid_t file, const thr_layout_t *layout, const void *rows, size_t count)
{
    unlink_any(file, layout->name);
    hid_t dataset = thr_h5_create_table(file, layout, (int64_t)count, 0);
    return fill(dataset, thr_h5_row_type(layout, -1), rows, count);
}

bool thr_h5_put_texts(hid_t file, const char *name, const char *const *texts, size_t count)
{
    unlink_any(file, name);
    hid_t type = thr_h5_text_type();
    return fill(thr_h5_create(file, name, type, (int64_t)count, 0), type, texts, count);
}
