/* Arrays that kernels walk side by side.
 *
 * malloc starts every large array 16 bytes into a page. Each vector load would then straddle two
 * cache lines, and equal indices of all arrays would compete for one cache set. So these start on a
 * cache line, at a place in the page that depends on `number`. */
#pragma once

#include <stddef.h>

/** A new stream for NULL, else the old one resized. The first `kept` bytes stay; others are unset.
 */
void *thr_stream_resize(void *stream, size_t number, size_t kept, size_t bytes);
/** A new one of zeros. */
void *thr_stream_zeros(size_t number, size_t bytes);
/** Accepts NULL. */
void thr_stream_free(void *stream);
