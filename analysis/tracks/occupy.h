#pragma once

#include "analysis/tracks/study.h"

/** Who was in the probe's area, whose size is the walkable part of it on all its storeys. */
thr_occupancy_t thr_study_occupy(const thr_study_t *study, const thr_probe_t *probe);
