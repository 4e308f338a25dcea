/* RiMEA 1 to 7 and 16: speeds, pre-movement times, walls and fundamental diagrams. */
#include "run/validate/trial.h"

static double seconds_between(thr_exam_t *exam, thr_setup_t setup, const char *from, const char *to)
{
    thr_trial_t trial = thr_trial_run(exam, setup);
    double seconds = thr_trial_reading(&trial, to)->passage.first -
                     thr_trial_reading(&trial, from)->passage.first;
    thr_trial_free(&trial);
    return seconds;
}

static void walk_a_corridor(thr_exam_t *exam, const void *data)
{
    (void)data;
    double seconds = seconds_between(exam, (thr_setup_t){"rimea_01"}, "start", "end");
    thr_check(exam, (thr_check_t){"time for 40 m", seconds, 26, 34, "s"});
}

static void climb(thr_exam_t *exam, const void *data)
{
    (void)data;
    double seconds = seconds_between(exam, (thr_setup_t){"rimea_02"}, "foot", "head");
    thr_check(exam, (thr_check_t){"time on the stair", seconds, 0.95 * 16, 1.05 * 16, "s"});
}

static void descend(thr_exam_t *exam, const void *data)
{
    (void)data;
    thr_setup_t setup = {"rimea_02",
                         "crowds.0.at=[[9.5, 1]];crowds.0.floor=upper;crowds.0.route=[bottom]"};
    double seconds = seconds_between(exam, setup, "head", "foot");
    thr_check(exam,
              (thr_check_t){"time on the stair", seconds, 0.95 * 8 / 0.65, 1.05 * 8 / 0.65, "s"});
}

/* The mean speed of all who were in the three spots. */
static double speed_in_corridor(thr_exam_t *exam, double density)
{
    static const char *const spots[] = {"main", "before", "beside"};
    static const char shortened[] =
        ";duration=25;area={box: [485, 0, 511, 10]};periodic.x=[490, 506];"
        "crowds.0.area={box: [490, 0, 506, 10]};measure.before.area={box: [490, 1, 498, 9]}";
    const char *changes = thr_arena_print(&exam->arena, "crowds.0.density=%g%s", density,
                                          exam->quick ? shortened : "");
    thr_trial_t trial = thr_trial_run(exam, (thr_setup_t){"rimea_04", changes});
    double heads = 0;
    double speeds = 0;
    for (size_t i = 0; i < THR_COUNT(spots); i++) {
        const thr_reading_t *spot = thr_trial_reading(&trial, spots[i]);
        heads += spot->density * spot->size;
        speeds += spot->density > 0 ? spot->density * spot->size * spot->speed : 0;
    }
    thr_trial_free(&trial);
    return speeds / heads;
}

static void fill_a_corridor(thr_exam_t *exam, const void *data)
{
    (void)data;
    static const double densities[] = {0.5, 1, 2, 3, 4, 5, 6};
    thr_chart_t charts[] = {{"Speed against density", "Density (1/m²)", "Speed (m/s)"},
                            {"Flow against density", "Density (1/m²)", "Flow (1/(m s))"}};
    for (int k = 0; k < 2; k++) {
        thr_chart_series(&charts[k], "Weidmann", THR_SERIES_DASHED, THR_GREY);
        for (int tenths = 1; tenths <= 54; tenths++) {
            double speed = 1.34 * (1 - thr_exp(-1.913 * (10.0 / tenths - 1 / 5.4)));
            thr_chart_point(&charts[k], tenths / 10.0, k ? speed * tenths / 10 : speed);
        }
        thr_chart_series(&charts[k], exam->model, THR_SERIES_MARKERS, 0);
    }
    double before = INFINITY;
    for (size_t i = 0; i < THR_COUNT(densities); i++) {
        double speed = speed_in_corridor(exam, densities[i]);
        /* A fall within the noise is none: it has to be 2 %. */
        thr_check(exam,
                  (thr_check_t){thr_arena_print(&exam->arena, "speed at %g per m²", densities[i]),
                                speed, 0, 0.98 * before, "m/s"});
        thr_chart_point(&charts[0], densities[i], speed);
        thr_chart_point(&charts[1], densities[i], speed * densities[i]);
        before = speed;
    }
    thr_chart_finish(&charts[0], &exam->now->figures);
    thr_chart_finish(&charts[1], &exam->now->figures);
}

static double time_of_setting_off(const thr_track_t *track, double fps)
{
    for (size_t i = 0; i < track->count; i++)
        if (thr_distance(track->samples[i].at, track->samples[0].at) > 0.05)
            return track->samples[i].frame / fps;
    return INFINITY;
}

static void wait_then_walk(thr_exam_t *exam, const void *data)
{
    (void)data;
    thr_trial_t trial = thr_trial_run(exam, (thr_setup_t){"rimea_05", .tracked = true});
    for (size_t i = 0; i < trial.tracks.list.count; i++) {
        const thr_track_t *track = &trial.tracks.list.items[i];
        int person = (int)track->samples->id;
        double delay = thr_crowd_max(
            trial.scenario, &THR_ITEM(trial.scenario->crowds, thr_crowd_t, person), "delay");
        thr_check(exam, (thr_check_t){thr_arena_print(&exam->arena, "person %d sets off", person),
                                      time_of_setting_off(track, trial.tracks.fps), delay - 0.5,
                                      delay + 0.5, "s"});
    }
    thr_trial_free(&trial);
}

static void turn_a_corner(thr_exam_t *exam, const void *data)
{
    (void)data;
    thr_trial_t trial = thr_trial_run(exam, (thr_setup_t){"rimea_06", NULL, 0, true, "Tracks"});
    double through_walls = 0;
    for (size_t t = 0; t < trial.tracks.list.count; t++) {
        const thr_track_t *track = &trial.tracks.list.items[t];
        for (size_t i = 1; i < track->count; i++)
            through_walls += thr_walls_block(&trial.scenario->walls, track->samples[i - 1].at,
                                             track->samples[i].at, NULL);
    }
    thr_check(exam, (thr_check_t){"all get round", trial.time, 0, INFINITY, "s"});
    thr_check(exam, (thr_check_t){"moves through a wall", through_walls, 0, 0, ""});
    thr_trial_free(&trial);
}

static void walk_by_age(thr_exam_t *exam, const void *data)
{
    (void)data;
    static const struct {
        const char *lane;
        double low, high;
    } table[] = {{"age 20", 1.60, 1.64}, {"age 30", 1.52, 1.56}, {"age 40", 1.46, 1.50},
                 {"age 50", 1.39, 1.43}, {"age 60", 1.27, 1.27}, {"age 70", 1.07, 1.07}};
    thr_trial_t trial = thr_trial_run(exam, (thr_setup_t){"rimea_07"});
    for (size_t i = 0; i < THR_COUNT(table); i++)
        thr_check(exam,
                  (thr_check_t){table[i].lane, thr_trial_reading(&trial, table[i].lane)->speed,
                                table[i].low - 0.03, table[i].high + 0.03, "m/s"});
    thr_trial_free(&trial);
}

static void walk_in_file(thr_exam_t *exam, const void *data)
{
    (void)data;
    enum { LANE_LENGTH = 30 };
    static const struct {
        double density, low, median, high;
    } band[] = {{0.3, 0.84, 1.16, 1.47}, {0.5, 0.71, 1.09, 1.39}, {0.7, 0.60, 0.97, 1.31},
                {0.9, 0.45, 0.75, 1.10}, {1.1, 0.32, 0.52, 0.84}, {1.3, 0.19, 0.39, 0.61},
                {1.5, 0.11, 0.27, 0.49}, {1.9, 0.05, 0.16, 0.31}, {2.5, 0.02, 0.10, 0.22}};
    thr_chart_t chart = {"Single file", "Density (1/m)", "Speed (m/s)"};
    thr_chart_series(&chart, "measured, 10 to 90 %", THR_SERIES_BAND, THR_GREY);
    for (size_t i = 0; i < THR_COUNT(band); i++)
        thr_chart_point(&chart, band[i].density, band[i].low);
    for (size_t i = THR_COUNT(band); i-- > 0;)
        thr_chart_point(&chart, band[i].density, band[i].high);
    thr_chart_series(&chart, exam->model, THR_SERIES_MARKERS, 0);
    for (size_t i = 0; i < THR_COUNT(band); i++) {
        const char *changes = thr_arena_print(
            &exam->arena, "crowds.0.place.grid.columns=%.0f;crowds.0.place.grid.spacing=[%g, 1]%s",
            band[i].density * LANE_LENGTH, 1 / band[i].density, exam->quick ? ";duration=45" : "");
        thr_trial_t trial = thr_trial_run(exam, (thr_setup_t){"rimea_16", changes});
        double speed = thr_trial_reading(&trial, "lane")->speed;
        thr_check(exam,
                  (thr_check_t){thr_arena_print(&exam->arena, "speed at %g per m", band[i].density),
                                speed, band[i].low, band[i].high, "m/s", band[i].median});
        thr_chart_point(&chart, band[i].density, speed);
        thr_trial_free(&trial);
    }
    thr_chart_finish(&chart, &exam->now->figures);
}

const thr_exam_test_t thr_component_tests[] = {
    {"rimea.1", "Speed in a corridor", "One person at 1.33 m/s.", walk_a_corridor},
    {"rimea.2", "Speed up a stair", "8 m in plan at 0.5 m/s, within 5 %.", climb},
    {"rimea.3", "Speed down a stair", "8 m in plan at 0.65 m/s, within 5 %.", descend},
    {"rimea.4", "Fundamental diagram",
     "A corridor of 1000 x 10 m (quick: 16 m long) with up to 60,000 people. Speed, in three "
     "spots from 10 to 70 s, has to fall as the density rises.",
     fill_a_corridor},
    {"rimea.5", "Pre-movement time", "Each has moved 5 cm within 0.5 s of their own time.",
     wait_then_walk},
    {"rimea.6", "Round a corner", "Twenty people.", turn_a_corner},
    {"rimea.7", "Speeds by age", "Fifty adults walk unhindered; the age table, within 0.03 m/s.",
     walk_by_age},
    {"rimea.16", "Single file",
     "Mean speed in a closed lane has to lie between the measured 10th and 90th percentiles.",
     walk_in_file},
    {0},
};
