/* What the readers of GeoJSON share. */
#pragma once

#include <jansson.h>

/** Writes the name of the system that a `crs` member gives. Leaves `name` alone for NULL. */
void thr_geojson_system(const json_t *crs, char *name, size_t size);
