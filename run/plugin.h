/* Plug-ins. They stay loaded until the process ends, because the registry points into them. */
#pragma once

#include "base/texts.h"

/** Registers the module of each of these files that is not registered yet. Not collective. */
bool thr_plugins_load(thr_texts_t paths, thr_error_t *error);
