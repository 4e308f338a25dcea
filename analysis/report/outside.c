/* Positions that lie in walls or beyond the walkable area. */
#include "analysis/report/report.h"

enum { NAMED_IN_WARNING = 3 };
static const double ON_THE_EDGE = 1e-6; /* m */

static const thr_sheet_column_t COLUMNS[] = {
    {"run", "Run"},
    {"id", "Person"},
    {"frame_from", "From frame"},
    {"frame_to", "To frame"},
    {"points", "Points"},
    {"furthest_m", "Furthest out (m)", 3},
    {0},
};

/* Consecutive positions of one person that are all outside. */
typedef struct {
    const thr_footprint_t *first, *last;
    double furthest;
} spell_t;

typedef THR_ARRAY(spell_t) spells_t;

static spells_t find_spells(const thr_study_t *study)
{
    spells_t spells = {0};
    for (size_t i = 0; study->area && i < study->tracks.samples.count; i++) {
        const thr_footprint_t *sample = &study->tracks.samples.items[i];
        double out = thr_distance(sample->at, thr_shape_nearest(study->area, sample->at));
        if (out <= ON_THE_EDGE)
            continue;
        spell_t *latest = spells.count ? &spells.items[spells.count - 1] : NULL;
        if (latest && latest->last + 1 == sample && latest->last->id == sample->id)
            *latest = (spell_t){latest->first, sample, fmax(latest->furthest, out)};
        else
            THR_PUSH(spells, (spell_t){sample, sample, out});
    }
    return spells;
}

static void warn(thr_study_t *study, const spells_t *spells)
{
    size_t points = 0, people = 0;
    const char *examples = "";
    for (size_t i = 0; i < spells->count; i++) {
        const spell_t *spell = &spells->items[i];
        points += (size_t)(spell->last - spell->first) + 1;
        if (i > 0 && spell[-1].first->id == spell->first->id)
            continue;
        if (people++ < NAMED_IN_WARNING)
            examples = thr_arena_print(&study->arena, "%s%sperson %ld in frames %ld to %ld",
                                       examples, people > 1 ? ", " : "", spell->first->id,
                                       thr_study_file_frame(study, spell->first->frame),
                                       thr_study_file_frame(study, spell->last->frame));
    }
    thr_study_warn(study,
                   "%zu positions (%.2f %%) of %zu %s lie outside the walkable area: %s%s; "
                   "outside.csv lists them all",
                   points, 100.0 * (double)points / (double)study->tracks.samples.count, people,
                   people == 1 ? "person" : "people", examples,
                   spells->count > THR_MIN(people, NAMED_IN_WARNING) ? " and more" : "");
}

thr_sheet_t thr_report_find_outside(thr_report_t *report)
{
    thr_sheet_t sheet = {"outside", COLUMNS};
    for (thr_study_t *study = report->studies; study < report->studies + report->count; study++) {
        spells_t spells = find_spells(study);
        if (spells.count)
            warn(study, &spells);
        for (size_t i = 0; i < spells.count; i++) {
            const spell_t *spell = &spells.items[i];
            double figures[] = {(double)spell->first->id,
                                (double)thr_study_file_frame(study, spell->first->frame),
                                (double)thr_study_file_frame(study, spell->last->frame),
                                (double)(spell->last - spell->first + 1), spell->furthest};
            thr_sheet_text(&sheet, study->label);
            thr_sheet_numbers(&sheet, figures, THR_COUNT(figures));
        }
        free(spells.items);
    }
    return sheet;
}
