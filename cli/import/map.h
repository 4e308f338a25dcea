/* `throng import` for maps. The work is done by a program of its own, which alone loads GDAL. */
#pragma once

#include "cli/command.h"

/** Its options beside --output. */
extern const thr_option_t thr_import_map_options[];

/** Whether the file's name says that it is OpenStreetMap data. */
bool thr_is_map(const char *path);

/** The operands are a map and any number of elevation rasters, in any order. Returns only on
 *  failure. */
bool thr_import_map(const thr_arguments_t *arguments, thr_error_t *error);
