/* Which scenario is meant, with all that changes it. Nothing here is collective. */
#pragma once

#include "base/texts.h"
#include "io/scenario/load.h"
#include "run/notes.h"

/** {"seed", "3"}, and likewise duration and dt; or {"set", "crowds.0.count=500"}. */
typedef struct {
    const char *option, *value;
} thr_override_t;

typedef THR_ARRAY(thr_override_t) thr_overrides_t;

typedef struct {
    const char *path; /* NULL if Menge's scene and behaviour name the scenario */
    const char *text; /* YAML, or NULL. With it, `path` only names it and places its side files */
    thr_read_options_t read;
    thr_overrides_t overrides; /* in order */
    int64_t further_steps;     /* Menge's subSteps, if `has_further_steps` */
    bool has_further_steps;
    thr_texts_t plugins;
} thr_source_t;

/** The file that stands for the scenario in messages and titles. */
const char *thr_source_name(const thr_source_t *source);

/** Loads the plug-ins, fills a zeroed document and changes it. Free it even if this fails. */
bool thr_source_read(const thr_source_t *source, thr_document_t *document, thr_error_t *error);
/** The sealed scenario, or NULL. */
thr_scenario_t *thr_source_load(const thr_source_t *source, thr_error_t *error);
/** The same, once it has passed all that a run does before its first step. */
thr_scenario_t *thr_source_try(const thr_source_t *source, thr_error_t *error);

bool thr_overrides_apply(thr_overrides_t overrides, thr_document_t *document, thr_error_t *error);
/** A copy to add to; free its items. */
thr_overrides_t thr_overrides_copy(thr_overrides_t overrides);

void thr_scenario_tell_warnings(const thr_scenario_t *scenario, const thr_listener_t *listener);
