/* The JSON Schema of the scenario format, made from the parameter tables. */
#pragma once

#include <jansson.h>

/** A new reference. It covers whatever is registered, plug-ins included. */
json_t *thr_scenario_schema(void);
