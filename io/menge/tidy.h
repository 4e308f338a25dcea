/* Menge's XML parser takes much that is not well-formed, so people's files are full of it. */
#pragma once

#include "base/memory.h"

/** Appends the tags of `text` to `out`, each on its own line number, for a strict parser. Drops
 *  text, comments and declarations; quotes, separates and escapes attribute values. */
void thr_xml_tidy(const char *text, thr_bytes_t *out);
