/* throng send: commands from a shell. */
#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "cli/shared/bus_options.h"
#include "net/json.h"
#include "run/client/words.h"

static void print(json_t *object)
{
    json_dumpf(object, stdout, JSON_REAL_PRECISION(12));
    putchar('\n');
    fflush(stdout);
    json_decref(object);
}

static bool call(thr_client_t *client, const Throng__Command *command, thr_error_t *error)
{
    /* A run answers between steps, however long they take; its death is noticed. */
    const Throng__Reply *reply = command ? thr_client_call(client, command, INFINITY, error) : NULL;
    if (!reply)
        return false;
    print(thr_reply_to_json(command, reply));
    return true;
}

static bool print_status(thr_client_t *client, double timeout, thr_error_t *error)
{
    static const char *const phases[] = {"running", "paused", "waiting", "ended"};
    thr_client_subscribe(client, &(thr_subscription_t){"status"});
    double deadline = thr_clock() + timeout;
    thr_message_t message;
    while (thr_client_receive(client, deadline - thr_clock(), &message, error) == THR_BUS_MESSAGE) {
        if (message.topic != THR_TOPIC_STATUS)
            continue;
        json_t *object = thr_json_whole(message.status);
        if ((size_t)message.status->phase < THR_COUNT(phases))
            json_object_set_new(object, "phase", json_string(phases[message.status->phase]));
        print(object);
        return true;
    }
    return thr_fail(error, "no run has answered within %g s; start one, or raise --timeout",
                    timeout);
}

/* Up to a line feed. Old Macs end lines with a carriage return alone, so it may hold several. */
static void send_text(thr_client_t *client, char *text, int *line_number, thr_error_t *error)
{
    do {
        const char *line = strsep(&text, "\r");
        ++*line_number;
        thr_arena_t arena = {0};
        if (!thr_line_is_blank(line))
            call(client, thr_line_to_command(line, &arena, error), error);
        thr_arena_free(&arena);
    } while (text && *text && *text != '\n' && !error->status);
}

/* Each is sent as soon as it is there, so that a pipe can steer a run. */
static bool send_lines(thr_client_t *client, thr_error_t *error)
{
    static const char BYTE_ORDER_MARK[] = "\xef\xbb\xbf";
    char *text = NULL;
    size_t capacity = 0, mark = strlen(BYTE_ORDER_MARK);
    thr_where_t where = {"standard input", 0};
    thr_error_t fault = {0};
    for (ssize_t size = 0; !fault.status && (size = getline(&text, &capacity, stdin)) >= 0;) {
        if (strlen(text) < (size_t)size) {
            where.line++;
            (void)thr_misuse(&fault, "this is not UTF-8; convert it");
        } else {
            bool is_marked = strncmp(text, BYTE_ORDER_MARK, mark) == 0;
            send_text(client, text + (is_marked ? mark : 0), &where.line, &fault);
        }
    }
    free(text);
    if (fault.status)
        thr_error_set(error, fault.status, where, "%s", fault.text);
    return !fault.status;
}

static bool run(const thr_arguments_t *arguments, thr_error_t *error)
{
    const char *const *words = arguments->operands.items;
    size_t count = arguments->operands.count;
    const char *address = thr_is_address(words[0]) ? (count--, *words++) : NULL;
    if (!count)
        return thr_misuse(error,
                          "a command is missing after the address; see `throng send --help`");
    bool wants_status = count == 1 && strcmp(words[0], "status") == 0;
    bool reads_input = count == 1 && strcmp(words[0], "-") == 0;
    thr_arena_t arena = {0};
    const Throng__Command *command =
        wants_status || reads_input ? NULL : thr_words_to_command(words, count, &arena, error);
    thr_client_options_t bus = {address, .timeout = 5};
    thr_client_t *client = !error->status && thr_client_parse(arguments, &bus, error)
                               ? thr_client_open(&bus, error)
                               : NULL;
    bool is_done = client && (wants_status  ? print_status(client, bus.timeout, error)
                              : reads_input ? send_lines(client, error)
                                            : call(client, command, error));
    thr_client_close(client);
    thr_arena_free(&arena);
    return is_done;
}

const thr_command_t thr_command_send = {
    .name = "send",
    .operands = "[ADDRESS] COMMAND...",
    .min_operands = 1,
    .max_operands = 100000,
    .summary = "Send a command to a live run or a player, and print the reply",
    .options = (const thr_option_t[]){THR_CLIENT_OPTIONS, {0}},
    .examples = "throng send status\nthrong send 5757 route region=0,0,10,20 kiosk east\n"
                "throng send - < commands.txt\n\n" THR_COMMAND_WORDS,
    .run = run,
};
