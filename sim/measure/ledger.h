/* Counts over time that are the same on any number of ranks, and survive a checkpoint.
 *
 * Each rank adds to a short summed table, a row per step. About once per simulated second the ranks
 * sum it and move what is not zero to a replicated log, so most steps need no collective. */
#pragma once

#include "sim/world/world.h"

typedef struct {
    int64_t channel, step, amount;
} thr_posting_t;

/** The postings of one channel, by step. */
typedef struct {
    const thr_posting_t *items;
    size_t count;
} thr_account_t;

typedef THR_ARRAY(thr_posting_t) thr_postings_t;

typedef struct {
    int32_t channels;
    int64_t period; /* steps between two sums */
    thr_resource_t *pending, *log;
} thr_ledger_t;

/** Returns the first of `count` new channels. Call it before thr_ledger_open(). */
int32_t thr_ledger_reserve(thr_ledger_t *ledger, int32_t count);
void thr_ledger_open(thr_ledger_t *ledger, thr_world_t *world);

/** `step` must lie in the period that is not yet summed. */
static inline void thr_ledger_add(thr_ledger_t *ledger, int32_t channel, int64_t step,
                                  int64_t amount)
{
    int64_t *pending = (int64_t *)ledger->pending->bytes.items;
    pending[step % ledger->period * ledger->channels + channel] += amount;
}

/** Call it after every move, before adding for the new step. Collective. */
void thr_ledger_advance(thr_ledger_t *ledger, thr_world_t *world);

/** All postings so far, by channel and step. Release them with free(). Collective. */
thr_postings_t thr_ledger_read(const thr_ledger_t *ledger, thr_world_t *world);

thr_account_t thr_account_of(thr_postings_t postings, int32_t channel);
int64_t thr_account_total(thr_account_t account);

/** When the things that an account counts took place. What needs more of them is NAN. */
typedef struct {
    int64_t count;
    double first, last; /* s */
    double from, until; /* s: when 10 % and 90 % had passed */
    double flow;        /* per second, between those two */
} thr_passage_t;

thr_passage_t thr_account_passage(thr_account_t account, double dt);

/** A copy of a summed resource's totals. Release it with free(). Collective. */
int64_t *thr_resource_totals(const thr_resource_t *resource, thr_world_t *world);
