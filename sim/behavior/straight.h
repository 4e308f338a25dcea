#pragma once

#include "sim/world.h"

/** Sets each row's preferred velocity straight toward its goal. */
THR_KERNEL_DECLARE(void, thr_head_straight, (thr_world_t * world, thr_rows_t rows));
