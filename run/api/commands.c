/* Commands from the program that holds the simulation. */
#include "net/fields.h"
#include "run/api/simulation.h"
#include "run/bus.h"
#include "run/client/words.h"

/* The caller holds the run between its calls, so these two need not wait for a step. */
static bool obey_at_once(throng_simulation_t *simulation, const Throng__Command *command,
                         thr_call_t *call)
{
    if (command->action_case == THRONG__COMMAND__ACTION_CHECKPOINT)
        return thr_simulation_checkpoint(simulation, call);
    return thr_simulation_step(simulation, command->step->steps ? command->step->steps : 1, call);
}

static bool obey(throng_simulation_t *simulation, const Throng__Command *command,
                 Throng__Reply *reply, thr_arena_t *arena, thr_call_t *call)
{
    if (!thr_fields_are_sound(&command->base, true))
        return thr_misuse(&call->error,
                          "the command has a number that is not finite, or text that is not UTF-8");
    if (command->action_case != THRONG__COMMAND__ACTION_STEP &&
        command->action_case != THRONG__COMMAND__ACTION_CHECKPOINT)
        return thr_run_command(simulation->run, command, reply, arena, &call->error);
    bool is_done = obey_at_once(simulation, command, call);
    reply->step = throng_steps(simulation);
    return is_done;
}

static void give(throng_simulation_t *simulation, const Throng__Command *command, const char **text,
                 thr_call_t *call)
{
    thr_arena_t arena = {0};
    Throng__Reply reply = THRONG__REPLY__INIT;
    simulation->knows_roll = false;
    if (obey(simulation, command, &reply, &arena, call) && text)
        thr_call_hand_out(thr_reply_to_json(command, &reply), &simulation->json, text);
    simulation->affected = reply.count;
    thr_arena_free(&arena);
}

int64_t throng_affected(const throng_simulation_t *simulation)
{
    return simulation ? simulation->affected : 0;
}

throng_status_t throng_command(throng_simulation_t *simulation, const char *command,
                               const char **reply, throng_error_t *error)
{
    thr_call_t call;
    thr_arena_t arena = {0};
    const Throng__Command *read =
        thr_simulation_enter(simulation, &call)
            ? thr_line_to_command(command ? command : "", &arena, &call.error)
            : NULL;
    if (read)
        give(simulation, read, reply, &call);
    thr_arena_free(&arena);
    return thr_call_end(&call, error);
}

throng_status_t throng_command_packed(throng_simulation_t *simulation, const void *bytes,
                                      size_t size, const char **reply, throng_error_t *error)
{
    thr_call_t call;
    if (!thr_simulation_enter(simulation, &call))
        return thr_call_end(&call, error);
    thr_arena_t arena = {0};
    const Throng__Command *read =
        thr_unpack(&throng__command__descriptor, &arena, (thr_span_t){bytes, size});
    if (read)
        give(simulation, read, reply, &call);
    else
        (void)thr_misuse(&call.error, "this is no Command, or it has a number that is not finite");
    thr_arena_free(&arena);
    return thr_call_end(&call, error);
}

static throng_status_t give_built(throng_simulation_t *simulation, const Throng__Command *command,
                                  throng_error_t *error)
{
    thr_call_t call;
    if (thr_simulation_enter(simulation, &call))
        give(simulation, command, NULL, &call);
    return thr_call_end(&call, error);
}

#define MESSAGE(type) .base = PROTOBUF_C_MESSAGE_INIT(&throng__##type##__descriptor)

throng_status_t throng_set_velocity(throng_simulation_t *simulation, size_t count,
                                    const int64_t *ids, const double *vx, const double *vy,
                                    throng_error_t *error)
{
    Throng__SetVelocity action = {MESSAGE(set_velocity), .n_ids = count,     .ids = (int64_t *)ids,
                                  .n_vx = count,         .vx = (double *)vx, .n_vy = count,
                                  .vy = (double *)vy};
    Throng__Command command = {MESSAGE(command), THRONG__COMMAND__ACTION_SET_VELOCITY,
                               .set_velocity = &action};
    return give_built(simulation, &command, error);
}

throng_status_t throng_release(throng_simulation_t *simulation, size_t count, const int64_t *ids,
                               throng_error_t *error)
{
    Throng__Who who = {MESSAGE(who), .n_ids = count, .ids = (int64_t *)ids, .state = ""};
    Throng__Release action = {MESSAGE(release), .who = &who};
    Throng__Command command = {MESSAGE(command), THRONG__COMMAND__ACTION_RELEASE,
                               .release = &action};
    return give_built(simulation, &command, error);
}

throng_status_t throng_set_values(throng_simulation_t *simulation, const char *property,
                                  size_t count, const int64_t *ids, const double *values,
                                  throng_error_t *error)
{
    Throng__SetValues action = {MESSAGE(set_values),   .n_ids = count,
                                .ids = (int64_t *)ids, .name = (char *)(property ? property : ""),
                                .n_values = count,     .values = (double *)values};
    Throng__Command command = {MESSAGE(command), THRONG__COMMAND__ACTION_SET_VALUES,
                               .set_values = &action};
    return give_built(simulation, &command, error);
}
