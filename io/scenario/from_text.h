/* A scenario that is in no file. */
#pragma once

#include "io/scenario/load.h"

/** As thr_document_read(), from YAML text. `name` stands for the file. */
bool thr_document_parse(thr_document_t *document, const char *yaml, const char *name,
                        const thr_read_options_t *options, thr_error_t *error);
