/* A list of texts that belong to somebody else. */
#pragma once

#include "base/memory.h"

typedef THR_ARRAY(const char *) thr_texts_t;
