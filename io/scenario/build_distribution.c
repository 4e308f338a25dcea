#include "io/scenario/build.h"

#define TAIL_DEVIATIONS 4 /* where a normal distribution ends if no limit is given */
#define TAIL_FACTOR 40    /* the same for skewed ones, as a multiple of their scale */
#define LARGEST 1e15
enum { KINDS = THR_ONE_OF };

typedef struct {
    thr_list_t numbers[KINDS]; /* by kind, from THR_UNIFORM on */
    double min, max;
    bool clamp;
} written_t;

#define KIND(name, kind, help)                                                                     \
    {                                                                                              \
        name, THR_NUMBER, offsetof(written_t, numbers) + ((kind)-1) * sizeof(thr_list_t), NULL,    \
            NULL, help, -LARGEST, LARGEST, THR_LIST                                                \
    }

static const thr_param_t params[] = {
    KIND("uniform", THR_UNIFORM, "[from, to]"),
    KIND("integers", THR_INTEGERS, "[from, to]"),
    KIND("normal", THR_NORMAL, "[mean, deviation]"),
    KIND("lognormal", THR_LOGNORMAL, "[mean, deviation]"),
    KIND("exponential", THR_EXPONENTIAL, "mean"),
    KIND("one_of", THR_ONE_OF, "[a, b, ...]"),
    {THR_FIELD(written_t, min, THR_NUMBER), "-1e300", NULL, "No draw is lower"},
    {THR_FIELD(written_t, max, THR_NUMBER), "1e300", NULL, "No draw is higher"},
    {THR_FIELD(written_t, clamp, THR_BOOL), "false", NULL,
     "Cut a draw to the limit, not redraw it"},
    {0},
};

const thr_record_t thr_distribution_record = {sizeof(written_t), params};

/* Sets min and max to what the kind alone allows, and says whether its numbers make sense. */
static bool find_span(thr_distribution_t *d, const written_t *written)
{
    const double *numbers = d->values.items;
    bool has_min = written->min > -LARGEST;
    bool has_max = written->max < LARGEST;
    d->a = d->min = d->max = numbers[0];
    d->b = d->values.count > 1 ? numbers[1] : 0;
    switch (d->kind) {
    case THR_NORMAL:
        d->min = has_min ? written->min : d->a - TAIL_DEVIATIONS * d->b;
        d->max = has_max ? written->max : d->a + TAIL_DEVIATIONS * d->b;
        return d->values.count == 2 && d->b >= 0;
    case THR_LOGNORMAL:
    case THR_EXPONENTIAL:
        d->min = 0;
        d->max =
            has_max ? written->max : d->a + TAIL_FACTOR * (d->kind == THR_LOGNORMAL ? d->b : d->a);
        return d->values.count == (d->kind == THR_LOGNORMAL ? 2 : 1) && d->a > 1e-15 && d->b >= 0;
    case THR_ONE_OF:
        for (int32_t i = 0; i < d->values.count; i++) {
            d->min = fmin(d->min, numbers[i]);
            d->max = fmax(d->max, numbers[i]);
        }
        return true;
    default:
        d->max = d->b;
        return d->values.count == 2 && d->a <= d->b;
    }
}

static bool build_random(thr_builder_t *builder, const thr_param_t *param, const thr_node_t *node,
                         thr_distribution_t *d)
{
    written_t written = {0};
    if (!thr_build_record(builder, &thr_distribution_record, node, param->name, &written))
        return false;
    int kinds = 0;
    for (int k = 0; k < KINDS; k++) {
        if (written.numbers[k].count > 0) {
            *d = (thr_distribution_t){k + 1, .values = written.numbers[k], .clamp = written.clamp};
            kinds++;
        }
    }
    if (kinds != 1)
        return thr_refuse(builder->error, node->where,
                          "'%s' needs one distribution; use one of: %s", param->name,
                          THR_DISTRIBUTION_WORDS);
    if (!find_span(d, &written))
        return thr_refuse(builder->error, node->where, "'%s' has impossible numbers; write %s: %s",
                          param->name, params[d->kind - 1].name, params[d->kind - 1].help);
    double lowest = param->min < param->max ? param->min : -LARGEST;
    double highest = param->min < param->max ? param->max : LARGEST;
    /* Tails are cut to the range; what the user spelled out must lie in it. */
    bool has_tails = d->kind >= THR_NORMAL && d->kind <= THR_EXPONENTIAL;
    d->min = fmax(d->min, written.min);
    d->max = fmin(d->max, written.max);
    if (d->min > d->max)
        return thr_refuse(builder->error, node->where,
                          "'%s' has no value between its min and max; widen them", param->name);
    double middle = thr_clamp(d->a, d->min, d->max);
    if ((has_tails ? middle : d->min) < lowest || (has_tails ? middle : d->max) > highest)
        return thr_refuse(builder->error, node->where,
                          "'%s' is out of range; use values from %.10g to %.10g", param->name,
                          lowest, highest);
    d->min = fmax(d->min, lowest);
    d->max = fmin(d->max, highest);
    return true;
}

bool thr_build_distribution(thr_builder_t *builder, const thr_param_t *param,
                            const thr_node_t *node, thr_distribution_t *distribution)
{
    *distribution = (thr_distribution_t){0};
    if (node->kind == THR_NODE_MAP)
        return build_random(builder, param, node, distribution);
    if (node->kind == THR_NODE_LIST)
        return thr_refuse(builder->error, node->where,
                          "'%s' is a list; write a number, {uniform: [from, to]} or "
                          "{normal: [mean, deviation]}",
                          param->name);
    if (!thr_build_number(builder, node, param->name, param->min, param->max, &distribution->a))
        return false;
    distribution->min = distribution->max = distribution->a;
    return true;
}
