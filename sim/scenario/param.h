/* Parameter tables. One table says how a struct is read from a scenario, checked and documented. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/** The comments give the type of the field. */
typedef enum {
    THR_NUMBER,       /* double */
    THR_FLOAT,        /* float */
    THR_INT,          /* int32_t */
    THR_LONG,         /* int64_t */
    THR_BOOL,         /* bool */
    THR_TEXT,         /* const char * */
    THR_PATH,         /* const char *, resolved against the file that names it */
    THR_CHOICE,       /* int32_t: a position among the words of `of`, such as "left right" */
    THR_POINT,        /* thr_vec_t */
    THR_DISTRIBUTION, /* thr_distribution_t */
    THR_SHAPE,        /* const thr_shape_t * */
    THR_PROPERTY,     /* const thr_property_t * */
    THR_REFERENCE,    /* int32_t: a position in the top-level mapping `of`, or -1 if absent */
    THR_ELEMENT,      /* const thr_element_t * of the kind `of` */
    THR_RECORD,       /* the struct that `record` describes, in place */
    THR_ASSET,        /* const pointer to what the asset reader `of` makes of a file or value */
    THR_SETTINGS,     /* thr_list_t of thr_setting_t: every other key that names a property */
} thr_param_type_t;

enum {
    THR_REQUIRED = 1 << 0,
    THR_LIST = 1 << 1,  /* the field is a thr_list_t of the type; a lone item needs no brackets */
    THR_NAMED = 1 << 2, /* the same, read from a mapping of names; for records with an entry */
    THR_WHOLE = 1 << 3, /* its key is never written: it takes the record's whole value */
};

typedef struct {
    const void *items;
    int32_t count;
} thr_list_t;

#define THR_ITEM(list, type, index) (((const type *)(list).items)[index])

/** The first field of a record that has `has_entry`. Names in a plain list are "1", "2", ... */
typedef struct {
    const char *name;
    thr_where_t where;
} thr_entry_t;

typedef struct thr_param thr_param_t;

/** A value that is no mapping stands for the first parameter: `timer: 5`. */
typedef struct {
    size_t size;
    const thr_param_t *params; /* ended by {0}; may be NULL */
    bool has_entry;
} thr_record_t;

struct thr_param {
    const char *name;
    thr_param_type_t type;
    size_t offset;
    const char *fallback; /* the default, as YAML; NULL leaves the field zero */
    const char *unit;
    const char *help;
    double min, max; /* checked, ends included, if min < max */
    unsigned flags;
    const char *of;
    const thr_record_t *record;
};

/** Opens a row: {THR_FIELD(timer_t, seconds, THR_NUMBER), "5", "s", "How long to wait", 0, 1e9}. */
#define THR_FIELD(owner, field, type) #field, type, offsetof(owner, field)
