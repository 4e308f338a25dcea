/* How a C struct is stored as a row of a table. Files are matched to structs by field name. */
#pragma once

#include <stddef.h>

typedef enum {
    THR_CELL_INT32,
    THR_CELL_INT64,
    THR_CELL_FLOAT,
    THR_CELL_DOUBLE,
    THR_CELL_TEXT, /* const char *, in UTF-8; only in tables that one rank writes */
} thr_cell_t;

typedef struct {
    const char *name;
    size_t offset;
    thr_cell_t type;
    const char *help; /* with the unit; stored as an attribute of the table */
} thr_layout_field_t;

/** Opens a field: {THR_CELL(flow_t, time), THR_CELL_DOUBLE, "s since the start"}. */
#define THR_CELL(owner, field) #field, offsetof(owner, field)

typedef struct {
    const char *name; /* in the file, such as "links" or "measure/door"; groups are made */
    size_t size;      /* of a row */
    const thr_layout_field_t *fields; /* ended by {0} */
} thr_layout_t;
