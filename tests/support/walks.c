#include "tests/support/walks.h"

#include <stdarg.h>
#include <stdio.h>

#include "sim/space/nearby.h"

enum { LONGEST_TEXT = 8192 };

thr_walk_log_t thr_test_follow(thr_world_t *world, int64_t id, double until)
{
    thr_walk_log_t log = {.bounds = THR_EMPTY_BOX, .z_low = INFINITY, .z_high = -INFINITY};
    thr_row_t row = thr_test_row(world, id);
    while (row >= 0 && !world->progress->finished && thr_world_time(world) < until - world->dt) {
        thr_vec_t before = thr_agent_position(&world->agents, row);
        thr_wall_filter_t filter = thr_wall_filter(world, row);
        filter.with_silent = true;
        log.bounds = thr_box_with(log.bounds, before);
        log.z_low = fminf(log.z_low, world->agents.z[row]);
        log.z_high = fmaxf(log.z_high, world->agents.z[row]);
        thr_test_run(world, thr_world_time(world) + world->dt);
        row = thr_test_row(world, id);
        thr_vec_t after = row < 0 ? before : thr_agent_position(&world->agents, row);
        log.metres += thr_distance(before, after);
        log.crossings += thr_walls_block(&world->scenario->walls, before, after, &filter);
    }
    log.arrived = row < 0 || world->progress->finished;
    log.seconds = thr_world_time(world);
    return log;
}

static const char *format_text(char *text, const char *format, va_list arguments)
{
    THR_REQUIRE(vsnprintf(text, LONGEST_TEXT, format, arguments) < LONGEST_TEXT);
    return text;
}

thr_walk_log_t thr_test_walk(double until, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char text[LONGEST_TEXT];
    thr_world_t *world = thr_test_world(format_text(text, format, arguments));
    va_end(arguments);
    thr_walk_log_t log = thr_test_follow(world, 0, until);
    thr_test_free(world);
    return log;
}

const char *thr_test_text(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    static char text[LONGEST_TEXT];
    format_text(text, format, arguments);
    va_end(arguments);
    return text;
}
