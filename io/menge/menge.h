/* What the command line needs to know of Menge. */
#pragma once

#include "io/scenario/document.h"

/** Our name for a model that Menge calls otherwise, such as "helbing"; or else `name` itself. */
const char *thr_menge_model_name(const char *name);

/** Sets the document's `fps` to one frame per `dt`, which is what Menge writes. */
void thr_menge_frame_each_step(thr_document_t *document);
