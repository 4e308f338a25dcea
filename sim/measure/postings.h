#pragma once

#include "sim/measure/ledger.h"

/** By channel and step, as thr_account_of() needs them. */
void thr_postings_sort(thr_postings_t postings);
