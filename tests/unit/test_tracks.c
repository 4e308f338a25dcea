/* The measuring method, the reader of text trajectories, and the safety of pages and tables. */
#include "analysis/report/sheet.h"
#include "analysis/tracks/study.h"
#include "io/text/text.h"
#include "tests/support/suite.h"

#define ASSERT_NEAR(value, expected) CU_ASSERT_DOUBLE_EQUAL(value, expected, 1e-9)

/* 50 people, one every half second, who walk 10 m along y = 0.5 at 1.25 m/s; 10 frames a second. */
static thr_tracks_t single_file(void)
{
    thr_tracks_t tracks = {.fps = 10};
    for (int frame = 80; frame >= 0; frame--)
        for (int id = 0; id < 50; id++)
            THR_PUSH(tracks.samples,
                     (thr_footprint_t){id, 5 * id + frame, 0, {0.125 * frame, 0.5}});
    thr_tracks_finish(&tracks);
    return tracks;
}

static thr_shape_t *line(thr_arena_t *arena, thr_vec_t a, thr_vec_t b)
{
    return thr_shape_chains(arena, THR_SHAPE_LINE, &(thr_chain_t){(thr_vec_t[]){a, b}, 2}, 1);
}

static size_t count_crossings(const thr_tracks_t *tracks, const thr_shape_t *across,
                              thr_storey_t storey)
{
    thr_crossings_t crossings = thr_tracks_cross_on(tracks, across, storey);
    free(crossings.frames.items);
    return crossings.frames.count;
}

static void a_steady_stream_has_its_known_figures(void)
{
    thr_arena_t arena = {0};
    thr_tracks_t tracks = single_file();
    /* Everybody steps exactly onto this line, and must still count once. */
    thr_crossings_t crossings =
        thr_tracks_cross(&tracks, line(&arena, (thr_vec_t){5, 0}, (thr_vec_t){5, 1}));
    CU_ASSERT_EQUAL(crossings.frames.count, 50);
    CU_ASSERT_EQUAL(crossings.rightward, 50);
    thr_flow_t flow = thr_flow_steady(&crossings);
    ASSERT_NEAR(flow.flow, 2);
    CU_ASSERT(flow.window.from == 40 + 4 * 5 && flow.window.to == 40 + 44 * 5);
    ASSERT_NEAR(thr_flow_overall(&crossings).flow, 2);
    ASSERT_NEAR(thr_flow_within(&crossings, (thr_frames_t){101, 201}).flow, 2);

    thr_occupancy_t occupancy = thr_tracks_occupy(
        &tracks, thr_shape_box(&arena, (thr_vec_t){4.01, 0}, (thr_vec_t){2.5, 1}, 0));
    thr_crowding_t crowding = thr_crowding(&occupancy, flow.window);
    ASSERT_NEAR(crowding.density, 2 / 1.25);
    ASSERT_NEAR(crowding.speed, 1.25);
    CU_ASSERT(isnan(thr_crowding(&occupancy, (thr_frames_t){900, 950}).density));
    free(occupancy.by_frame);
    free(crossings.frames.items);
    thr_tracks_free(&tracks);
    thr_arena_free(&arena);
}

static void only_real_crossings_count(void)
{
    thr_arena_t arena = {0};
    thr_shape_t *door = line(&arena, (thr_vec_t){0, 0}, (thr_vec_t){0, 1});
    thr_tracks_t tracks = {.fps = 10};
    const thr_footprint_t samples[] = {
        {0, 0, 0, {-0.1, 0.5}}, {0, 1, 0, {0.1, 0.5}}, {0, 2, 0, {-0.1, 0.5}}, /* to and fro */
        {1, 0, 0, {-0.1, 1.5}}, {1, 1, 0, {0.1, 1.5}},                         /* past its end */
        {2, 0, 0, {9, 0.5}},    {2, 1, 0, {-9, 0.5}},                          /* a teleport */
        {3, 0, 4, {-0.1, 0.5}}, {3, 1, 4, {0.1, 0.5}}, {3, 1, 4, {0.1, 0.5}},  /* upstairs */
    };
    for (size_t i = 0; i < THR_COUNT(samples); i++)
        THR_PUSH(tracks.samples, samples[i]);
    thr_tracks_finish(&tracks);
    CU_ASSERT(tracks.people == 4 && tracks.list.count == 5 && tracks.repeats == 1);
    CU_ASSERT_EQUAL(count_crossings(&tracks, door, THR_ANY_STOREY), 2);
    CU_ASSERT_EQUAL(count_crossings(&tracks, door, (thr_storey_t){-1, 1}), 1);
    CU_ASSERT(isnan(thr_flow_steady(&(thr_crossings_t){.fps = 10}).flow));
    thr_tracks_free(&tracks);
    thr_arena_free(&arena);
}

static bool load(thr_study_t *study, const char *text, thr_error_t *error)
{
    const char *path = thr_test_file("trial.txt", text, strlen(text));
    return thr_study_load(study, path, (thr_tracks_header_t){0}, error);
}

static void text_as_people_save_it_gives_the_same_tracks(void)
{
    static const char *const TEXTS[] = {
        "# framerate: 2 fps\n# id frame x/m y/m z/m\n7 0 1.5 2 1.8\n7 1 2 2 1.8\n",
        "\xef\xbb\xbf#FrameRate: 2\r\n#X,Y,Z: (in "
        "metres)\r\n\r\n#ID\tFR\tX\tY\r\n7\t1\t2\t2\r\n7\t0\t1.5\t2",
        "# recorded in March\n# framerate: 2.00\n# id frame x/cm y/cm\n7 0 150 200\n7 1 200 200 # "
        "end\n",
        "2024 trial\nfps: 2\nFrame;ID;X (mm);Y (mm)\n0;7;1500,0;2000\n;;;\n1;7;2000,0;2000\n",
        "# framerate 2,0\nid\tframe\tx\ty\n7\t0\t1,5\t2\n7\t1\t2,0\t2\n",
        "\"id\",\"frame\",\"x\",\"y\",\"state\",\"time\"\n7,0,1.5,2,walk,0\n7, 1, 2, 2, walk, "
        "0.5\n",
        "id,frame,x,y,time\n7,0,1.5,2,3600\n7,1,2,2,3600.5\n",
        "# framerate: 20\n7 0 1.5 2\n7 10 2 2\n",
    };
    for (size_t i = 0; i < THR_COUNT(TEXTS); i++) {
        thr_study_t study = {0};
        thr_error_t error = {0};
        bool loaded = load(&study, TEXTS[i], &error);
        CU_ASSERT_STRING_EQUAL(error.text, "");
        CU_ASSERT_FATAL(loaded && study.tracks.samples.count == 2);
        const thr_footprint_t *samples = study.tracks.samples.items;
        CU_ASSERT(samples[0].id == 7 && samples[1].frame == 1);
        ASSERT_NEAR(study.tracks.fps, 2);
        ASSERT_NEAR(samples[0].at.x, 1.5);
        ASSERT_NEAR(samples[1].at.y, 2);
        thr_study_free(&study);
    }
}

static void doubtful_text_is_refused_with_its_cause(void)
{
    static const char *const CASES[][2] = {
        {"1 0 1 1\n1 1 1.1 1\n", "give --fps"},
        {"# framerate: 16\n1 0 100 100\n1 1 108 100\n", "cm would fit"},
        {"# framerate: 16\n1 0 1 1\n1 1 nan 1\n", "trial.txt:3: x is 'nan'"},
        {"# framerate: 16\n1 0 1 1\n1 1 1\n", "trial.txt:3: this row ends before y"},
        {"# framerate: 16\n1\t0\t1\t1\t0\n1\t1\t\t1\t0\n", "trial.txt:3: this row has an empty"},
        {"# framerate: 16\n1 0.04 1 1\n", "whole numbers"},
        {"# framerate: 16\nid,frame,x,y\n1,0,1,5,2,5\n", "decimal commas"},
        {"# framerate: 16, in m\n1 0 1 1\n1 1 1 1\n1 900000000 1 1\n", "frames run from"},
        {"area: POLYGON ((0 0, 1 0, 1 1, 0 0))\n", "no rows"},
        {"", "no rows"},
    };
    for (size_t i = 0; i < THR_COUNT(CASES); i++) {
        thr_study_t study = {0};
        thr_error_t error = {0};
        CU_ASSERT(!load(&study, CASES[i][0], &error) && error.status == THR_BAD_INPUT);
        CU_ASSERT_PTR_NOT_NULL(strstr(error.text, CASES[i][1]));
        thr_study_free(&study);
    }
}

static void names_stay_text(void)
{
    thr_html_t html = {0};
    thr_html(&html, "<b title='%s'>%d %% %.1f</b>", "'><i>&\"", 7, 0.25);
    thr_bytes_append(&html.bytes, "", 1);
    CU_ASSERT_STRING_EQUAL(html.bytes.items,
                           "<b title='&#39;&gt;&lt;i&gt;&amp;&quot;'>7 % 0.2</b>");
    free(html.bytes.items);

    thr_sheet_t sheet = {"names", (thr_sheet_column_t[]){{"name"}, {"value"}, {0}}};
    thr_sheet_text(&sheet, "=SUM(A1)");
    thr_sheet_number(&sheet, -1.5);
    thr_sheet_text(&sheet, "a \"b\", c");
    thr_sheet_number(&sheet, NAN);
    thr_error_t error = {0};
    const char *path = thr_test_file("names.csv", "", 0);
    CU_ASSERT_FATAL(thr_sheet_write_csv(&sheet, path, &error));
    char *csv = thr_text_read(path, (thr_where_t){0}, &error);
    CU_ASSERT_STRING_EQUAL(csv, "name,value\n\"'=SUM(A1)\",-1.5\n\"a \"\"b\"\", c\",\n");
    free(csv);
    thr_sheet_free(&sheet);
}

THR_TEST_MAIN(TEST(a_steady_stream_has_its_known_figures), TEST(only_real_crossings_count),
              TEST(text_as_people_save_it_gives_the_same_tracks),
              TEST(doubtful_text_is_refused_with_its_cause), TEST(names_stay_text))
