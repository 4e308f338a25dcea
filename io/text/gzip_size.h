/* What a gzip file says of its size, without unpacking it, which takes seconds for each GB. */
#pragma once

#include <stddef.h>

/** The sum of the sizes that end its members. Each is modulo 2^32, and the last is arbitrary if the
 *  file is cut short. Leaves the descriptor's position alone. */
size_t thr_gzip_stated_size(int descriptor);
