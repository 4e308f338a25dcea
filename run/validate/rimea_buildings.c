/* RiMEA 8 to 15: rooms, exits, bottlenecks, stairs and routes. */
#include "run/validate/trial.h"

static double time_of(thr_exam_t *exam, thr_setup_t setup)
{
    thr_trial_t trial = thr_trial_run(exam, setup);
    double time = trial.time;
    thr_trial_free(&trial);
    return time;
}

static double count_at(const thr_trial_t *trial, const char *line)
{
    return (double)thr_trial_reading(trial, line)->passage.count;
}

static void vary_speed(thr_exam_t *exam, const void *data)
{
    (void)data;
    thr_chart_t chart = {"Evacuation time", "Walking speed (m/s)", "Time (s)"};
    thr_chart_series(&chart, exam->model, THR_SERIES_MARKERS, 0);
    double before = INFINITY;
    for (int halves = 1; halves <= 3; halves++) {
        double speed = halves / 2.0;
        const char *changes = thr_arena_print(
            &exam->arena, "profiles.occupant={speed: %g, stair_speed_down: %g}%s", speed, speed / 2,
            exam->quick ? ";crowds.0.count=20;crowds.1.count=20;crowds.2.count=20" : "");
        double time = time_of(
            exam, (thr_setup_t){"rimea_08", changes, .picture = halves == 2 ? "All floors" : NULL});
        thr_check(exam, (thr_check_t){thr_arena_print(&exam->arena, "time at %g m/s", speed), time,
                                      0, before, "s"});
        thr_chart_point(&chart, speed, time);
        before = time;
    }
    thr_chart_finish(&chart, &exam->now->figures);
}

static void shut_two_doors(thr_exam_t *exam, const void *data)
{
    (void)data;
    const char *size = exam->quick ? "crowds.0.count=500" : "";
    const char *shut = thr_arena_print(
        &exam->arena, "%s;obstacles.4={box: [4, 20, 26, 20.2]};crowds.0.route=[south]", size);
    double four = time_of(exam, (thr_setup_t){"rimea_09", size, .picture = "Four doors"});
    double two = time_of(exam, (thr_setup_t){"rimea_09", shut, .picture = "Two doors"});
    thr_check(exam, (thr_check_t){"time with four doors", four, 0, INFINITY, "s"});
    thr_check(exam, (thr_check_t){"with two, as a multiple", two / four, 1.6, 2.4, ""});
}

static void keep_to_exits(thr_exam_t *exam, const void *data)
{
    (void)data;
    thr_trial_t trial = thr_trial_run(exam, (thr_setup_t){"rimea_10", NULL, 0, true, "Tracks"});
    double astray = 0;
    for (size_t i = 0; i < trial.tracks.list.count; i++) {
        const thr_track_t *track = &trial.tracks.list.items[i];
        bool is_sent_to_main = track->samples[0].at.x < 12;
        astray += is_sent_to_main != (track->samples[track->count - 1].at.y > 11);
    }
    thr_check(exam, (thr_check_t){"by the main exit", count_at(&trial, "main"), 15, 15, ""});
    thr_check(exam, (thr_check_t){"by the second exit", count_at(&trial, "second"), 8, 8, ""});
    thr_check(exam, (thr_check_t){"by an exit that is not theirs", astray, 0, 0, ""});
    thr_trial_free(&trial);
}

static void choose_exits(thr_exam_t *exam, const void *data)
{
    (void)data;
    thr_trial_t trial =
        thr_trial_run(exam, (thr_setup_t){"rimea_11", exam->quick ? "crowds.0.count=250" : NULL,
                                          .picture = "Tracks"});
    double near = count_at(&trial, "near");
    double share = 100 * near / (near + count_at(&trial, "far"));
    thr_check(exam, (thr_check_t){"all leave", trial.time, 0, INFINITY, "s"});
    thr_check(exam, (thr_check_t){"take the nearer exit", share, 50.01, 95, "%"});
    thr_trial_free(&trial);
}

/* A single passage, with the goal some way behind it. */
static thr_setup_t passage(thr_exam_t *exam, double width, double length, double goal)
{
    double end = 10 + length;
    return (thr_setup_t){
        "rimea_12", thr_arena_print(&exam->arena,
                                    "obstacles=[{box: [10, 0, %g, %g]}, {box: [10, %g, %g, 10]}];"
                                    "goals.out.area={box: [%g, 0, 28, 10]};crowds.0.count=%d",
                                    end, 5 - width / 2, 5 + width / 2, end, end + goal,
                                    exam->quick ? 60 : 150)};
}

static void pass_two_openings(thr_exam_t *exam)
{
    thr_trial_t trial = thr_trial_run(exam, (thr_setup_t){"rimea_12", .picture = "12c: tracks"});
    double queued[2] = {0, 0};
    for (size_t i = 0; i < trial.results.jam_count; i++)
        queued[trial.results.jams[i].centre.x > 15] += trial.results.jams[i].person_seconds;
    thr_check(exam, (thr_check_t){"12c: all leave", trial.time, 0, INFINITY, "s"});
    thr_check(exam, (thr_check_t){"12c: congestion at the first opening", queued[0], 150, INFINITY,
                                  "person-s"});
    thr_check(exam, (thr_check_t){"12c: congestion at the second", queued[1], 0, queued[0] / 50,
                                  "person-s"});
    thr_chart_t chart = {"12c: people through each opening", "Time (s)", "People"};
    for (int k = 0; k < 2; k++) {
        const char *name = k ? "second" : "first";
        const thr_reading_t *line = thr_trial_reading(&trial, name);
        thr_chart_series(&chart, name, THR_SERIES_LINE, k);
        double through = 0;
        for (size_t i = 0; i < line->sample_count; through += line->samples[i++].value)
            thr_chart_point(&chart, line->samples[i].time, through);
    }
    thr_chart_finish(&chart, &exam->now->figures);
    thr_trial_free(&trial);
}

static double mean_flow(thr_exam_t *exam, thr_setup_t setup)
{
    double flow = 0;
    for (setup.seed = 0; setup.seed < exam->seeds; setup.seed++) {
        thr_trial_t trial = thr_trial_run(exam, setup);
        flow += isnan(trial.time) ? NAN : thr_trial_reading(&trial, "first")->passage.flow;
        thr_trial_free(&trial);
    }
    return flow / exam->seeds;
}

static void pass_bottlenecks(thr_exam_t *exam, const void *data)
{
    (void)data;
    double far = thr_mean_time(exam, passage(exam, 1, 0.2, 10));
    double near = thr_mean_time(exam, passage(exam, 1, 0.2, 0));
    double long_passage = thr_mean_time(exam, passage(exam, 1, 5, 5.2));
    thr_check(exam, (thr_check_t){"12a: time with the goal 10 m behind", far, 0, INFINITY, "s"});
    thr_check(exam, (thr_check_t){"12a: with the goal at the opening", near, 0, far, "s"});
    thr_check(exam, (thr_check_t){"12b: the 10 m way, with a passage 5 m long", long_passage, far,
                                  INFINITY, "s"});
    pass_two_openings(exam);
    double before = 0;
    for (int tenths = 8; tenths <= 12; tenths += 2) {
        double flow = mean_flow(exam, passage(exam, tenths / 10.0, 5, 3));
        const char *what = thr_arena_print(&exam->arena, "12d: flow at %g m", tenths / 10.0);
        thr_check(exam, (thr_check_t){what, flow, before, INFINITY, "1/s"});
        before = flow;
    }
}

/* Adds a point per second to the chart, and returns the mean speed at 0.6 to 1.5 per m2. The crowd
 * comes once all together and once at a rate, so that the stair is seen at many densities. */
static double speed_on_stair(thr_exam_t *exam, const char *changes, thr_chart_t *chart)
{
    double speeds = 0;
    double seconds = 0;
    for (int is_fed = 0; is_fed < 2; is_fed++) {
        const char *all =
            thr_arena_print(&exam->arena, "%s;%s", changes, is_fed ? "crowds.0.rate=1.1" : "");
        thr_trial_t trial = thr_trial_run(exam, (thr_setup_t){"rimea_13", all});
        const thr_reading_t *stair = thr_trial_reading(&trial, "stair");
        for (size_t i = 0; i < stair->sample_count; i++) {
            thr_interval_t sample = stair->samples[i];
            bool counts = sample.value >= 0.6 && sample.value <= 1.5;
            speeds += counts ? sample.speed : 0;
            seconds += counts;
            thr_chart_point(chart, sample.value, sample.speed);
        }
        if (!is_fed && !*changes)
            thr_check(exam, (thr_check_t){"queue at the foot of the stair",
                                          thr_trial_reading(&trial, "approach")->peak_density, 2,
                                          INFINITY, "1/m²"});
        speeds += isnan(trial.time) ? NAN : 0;
        thr_trial_free(&trial);
    }
    return speeds / seconds;
}

static void crowd_a_stair(thr_exam_t *exam, const void *data)
{
    (void)data;
    thr_chart_t chart = {"Speed on the stair", "Density (1/m²)", "Speed in plan (m/s)"};
    thr_chart_series(&chart, "up", THR_SERIES_CLOUD, 0);
    double up = speed_on_stair(exam, "", &chart);
    thr_chart_series(&chart, "down", THR_SERIES_CLOUD, 1);
    double down = speed_on_stair(exam, "floors.beyond.height=-3;stairs.flight.up=[-1, 0]", &chart);
    thr_check(exam, (thr_check_t){"speed going up", up, 0.41, 0.86, "m/s"});
    thr_check(exam, (thr_check_t){"speed going down", down, 0.51, 0.88, "m/s"});
    thr_check(exam, (thr_check_t){"down over up", down / up, 1.02, INFINITY, ""});
    thr_chart_finish(&chart, &exam->now->figures);
}

static void choose_routes(thr_exam_t *exam, const void *data)
{
    (void)data;
    static const char *const titles[] = {"By default", "Stairs count as level ground",
                                         "Stairs count fivefold"};
    static const char *const changes[] = {NULL, "planner={flow_field: {stair_cost: 1}}",
                                          "planner={flow_field: {stair_cost: 5}}"};
    for (size_t i = 0; i < THR_COUNT(titles); i++) {
        thr_trial_t trial = thr_trial_run(
            exam, (thr_setup_t){"rimea_14", changes[i], .picture = i ? NULL : titles[i]});
        const char *what = thr_arena_print(&exam->arena, "%s: take the short way", titles[i]);
        double share = isnan(trial.time) ? NAN : count_at(&trial, "short");
        thr_check(exam, (thr_check_t){what, share, 0, 100, "of 100"});
        thr_trial_free(&trial);
    }
}

static void round_a_wide_corner(thr_exam_t *exam, const void *data)
{
    (void)data;
    const char *size = exam->quick ? "crowds.0.count=150" : "";
    double straight[2];
    for (int i = 0; i < 2; i++) {
        double length = i ? 75.4 : 44;
        const char *changes = thr_arena_print(
            &exam->arena, "%s;area={box: [0, -6, 20, %g]};goals.exit.area={box: [0, %g, 20, %g]}",
            size, length, length - 0.5, length);
        straight[i] = time_of(exam, (thr_setup_t){"rimea_15", changes});
    }
    double bend = time_of(exam, (thr_setup_t){"rimea_15", size, .picture = "Tracks"});
    thr_check(exam, (thr_check_t){"time round the corner", bend, straight[0], straight[1], "s"});
}

const thr_exam_test_t thr_building_tests[] = {
    {"rimea.8", "Parameter study",
     "448 people (quick: 60) leave three storeys, at half their speed on the stairs. The time has "
     "to fall as their speed rises.",
     vary_speed},
    {"rimea.9", "Four exits or two",
     "1000 people (quick: 300) need about twice as long with half the doors.", shut_two_doors},
    {"rimea.10", "Assigned exits", "23 people in twelve rooms.", keep_to_exits},
    {"rimea.11", "Exit choice",
     "Of 1000 people (quick: 250), most take the nearer exit and some divert.", choose_exits},
    {"rimea.12", "Bottlenecks",
     "150 people (quick: 60, but for 12c). A nearer goal is not slower, a long passage is, only "
     "the first of two equal openings has a queue, and flow grows with width.",
     pass_bottlenecks},
    {"rimea.13", "Stairs",
     "Mean speed at 0.6 to 1.5 persons per m², against the measured range at 1 per m².",
     crowd_a_stair},
    {"rimea.14", "Route choice across floors",
     "The guideline asks only for the behaviour to be recorded. All have to arrive.",
     choose_routes},
    {"rimea.15", "A large crowd round a corner",
     "500 people (quick: 150) take longer than in a straight corridor of 44 m, and less long than "
     "in one of 75.4 m.",
     round_a_wide_corner},
    {0},
};
