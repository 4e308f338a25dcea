/* Distributions of times: between a source's events, and of waiting at a target. */
#include "io/vadere/crowds.h"

static double mean_of(thr_vadere_t *vadere, const thr_node_t *list)
{
    double sum = 0;
    for (int32_t i = 0; i < list->count; i++)
        sum += thr_vadere_item(vadere, list, i);
    return sum / THR_MAX(list->count, 1);
}

double thr_vadere_mean_gap(thr_vadere_t *vadere, const thr_node_t *d)
{
    if (thr_vadere_class_is(d, "type", "Constant"))
        return thr_vadere_number(vadere, d, "updateFrequency", NULL, NAN);
    if (thr_vadere_class_is(d, "type", "Poisson"))
        return 1 / thr_vadere_number(vadere, d, "numberPedsPerSecond", NULL, NAN);
    if (thr_vadere_class_is(d, "type", "Exponential"))
        return thr_vadere_number(vadere, d, "mean", NULL, NAN);
    double mean = NAN;
    if (thr_vadere_class_is(d, "type", "Normal"))
        mean = thr_vadere_number(vadere, d, "mean", NULL, NAN);
    if (thr_vadere_class_is(d, "type", "Empirical"))
        mean = mean_of(vadere, thr_vadere_list(vadere, d, "values"));
    if (thr_vadere_class_is(d, "type", "Binomial"))
        mean = thr_vadere_number(vadere, d, "trials", NULL, NAN) *
               thr_vadere_number(vadere, d, "p", NULL, NAN);
    if (isnan(mean))
        thr_error_set(vadere->error, THR_BAD_INPUT, d->where,
                      "this kind of distribution cannot be carried over here; use a constant, "
                      "Poisson, exponential, normal, binomial or empirical one");
    thr_document_warn(vadere->document, d->where,
                      "only the mean of this distribution, %g s, is carried over", mean);
    return isnan(mean) ? 1 : mean;
}

/* Release 1.15 has a class name and a list of numbers where 2.0 has a word and a mapping. */
const thr_node_t *thr_vadere_older_distribution(thr_vadere_t *vadere, const thr_node_t *element,
                                                const char *key)
{
    static const char *const firsts[] = {"updateFrequency", "numberPedsPerSecond", "mean",
                                         "spawnTime", "trials"};
    thr_document_t *document = vadere->document;
    thr_node_t *type = thr_vadere_at(element, key);
    thr_node_t *numbers = thr_vadere_at(element, "distributionParameters");
    if (!type || !numbers || numbers->kind == THR_NODE_SCALAR) /* which may be the text "null" */
        return NULL;
    bool is_named = numbers->kind == THR_NODE_MAP;
    thr_node_t *d =
        is_named ? thr_node_copy(document, numbers) : thr_node_map(document, type->where);
    thr_node_set(document, d, "type", type);
    if (is_named)
        return d;
    thr_node_set(document, d, "values", numbers);
    for (size_t i = 0; numbers->count > 0 && i < THR_COUNT(firsts); i++)
        thr_node_set(document, d, firsts[i], numbers->members[0].value);
    if (numbers->count > 1)
        thr_node_set(document, d, "p", numbers->members[1].value);
    return d;
}
