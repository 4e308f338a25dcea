#include "io/export/heading.h"

static const double STANDING = 0.05; /* m/s */

/* `before` is the same person a frame earlier, or NULL. */
static void complete(thr_sample_t *sample, const thr_sample_t *before, const thr_result_t *result)
{
    if (!result->has_velocity && before) {
        sample->vx = (float)((sample->x - before->x) * result->fps);
        sample->vy = (float)((sample->y - before->y) * result->fps);
    }
    if (result->has_facing)
        return;
    thr_vec_t velocity = {sample->vx, sample->vy};
    thr_vec_t kept = before ? (thr_vec_t){before->facing_x, before->facing_y} : (thr_vec_t){1, 0};
    thr_vec_t facing = thr_length(velocity) > STANDING ? thr_unit(velocity) : kept;
    sample->facing_x = (float)facing.x;
    sample->facing_y = (float)facing.y;
    sample->want_vx = sample->vx;
    sample->want_vy = sample->vy;
}

void thr_headings_advance(thr_headings_t *headings, const thr_result_t *result,
                          const thr_samples_t *samples)
{
    *headings = (thr_headings_t){headings->before, headings->now};
    const thr_samples_t *before = &headings->before;
    headings->now.count = 0;
    for (size_t i = 0, k = 0; i < samples->count; i++) {
        thr_sample_t sample = samples->items[i];
        while (k < before->count && before->items[k].id < sample.id)
            k++;
        bool was_there = k < before->count && before->items[k].id == sample.id;
        complete(&sample, was_there ? &before->items[k] : NULL, result);
        THR_PUSH(headings->now, sample);
    }
}

void thr_headings_free(thr_headings_t *headings)
{
    free(headings->now.items);
    free(headings->before.items);
}
