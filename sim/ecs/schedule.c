#include "sim/ecs/schedule.h"

#include "base/clock.h"
#include "base/words.h"

const char *const thr_phase_names[THR_PHASE_COUNT] = {"events",   "behave", "settle",  "plan",
                                                      "interact", "move",   "observe", "spawn"};

static bool names(const char *list, const char *name)
{
    return thr_word_index(list, name, strlen(name)) >= 0;
}

static bool must_follow(const thr_system_t *later, const thr_system_t *earlier)
{
    if (later->phase != earlier->phase)
        return later->phase > earlier->phase;
    if (names(later->after, earlier->name))
        return true;
    if (names(earlier->after, later->name))
        return false;
    for (const char *read = later->reads; read && *read; read = thr_words_rest(read)) {
        size_t length = strcspn(read, " ");
        if (thr_word_index(earlier->writes, read, length) >= 0 &&
            thr_word_index(later->writes, read, length) < 0)
            return true;
    }
    return false;
}

static bool is_ready(const thr_system_t *waiting, size_t count, size_t index)
{
    for (size_t other = 0; other < count; other++)
        if (other != index && must_follow(&waiting[index], &waiting[other]))
            return false;
    return true;
}

bool thr_schedule_order(thr_schedule_t *schedule, thr_error_t *error)
{
    for (size_t done = 0; done < schedule->systems.count; done++) {
        thr_system_t *waiting = schedule->systems.items + done;
        size_t count = schedule->systems.count - done;
        size_t best = count;
        size_t earliest = 0;
        for (size_t i = 0; i < count; i++) {
            earliest = waiting[i].phase < waiting[earliest].phase ? i : earliest;
            if ((best == count || strcmp(waiting[i].name, waiting[best].name) < 0) &&
                is_ready(waiting, count, i))
                best = i;
        }
        if (best == count)
            return thr_fail(error,
                            "systems of the %s phase, perhaps '%s' among them, wait for each other "
                            "in a circle; correct what they read, write or run after",
                            thr_phase_names[waiting[earliest].phase], waiting[earliest].name);
        thr_system_t chosen = waiting[best];
        memmove(waiting + 1, waiting, best * sizeof *waiting);
        waiting[0] = chosen;
    }
    return true;
}

void thr_schedule_run(thr_schedule_t *schedule, thr_world_t *world)
{
    const thr_system_t *systems = schedule->systems.items;
    double began = thr_clock();
    for (size_t i = 0; i < schedule->systems.count; i++) {
        systems[i].run(systems[i].self, world);
        if (i + 1 < schedule->systems.count && systems[i + 1].phase == systems[i].phase)
            continue;
        double now = thr_clock();
        schedule->seconds[systems[i].phase] += now - began;
        began = now;
    }
}
