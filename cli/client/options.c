#include "cli/client/options.h"

#include <inttypes.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#include "net/address.h"

thr_hub_t *thr_hub_from_options(const thr_arguments_t *arguments, const char *address,
                                thr_error_t *error)
{
    double megabytes = 0;
    if (!thr_option_number(arguments, "bus-queue", 0.001, 1e6, &megabytes, error))
        return NULL;
    thr_hub_options_t options = {address && address[0] ? address : THR_BUS_DEFAULT_ADDRESS,
                                 thr_option(arguments, "bus-keys"),
                                 thr_option(arguments, "bus-multicast"),
                                 (size_t)(megabytes * (1 << 20))};
    return thr_hub_start(&options, error);
}

bool thr_hub_announce(const thr_hub_t *hub, const thr_arguments_t *arguments, thr_error_t *error)
{
    const char *file = thr_option(arguments, "bus-address-file");
    if (file && !thr_address_save(thr_hub_address(hub), file, error))
        return false;
    if (!thr_option(arguments, "quiet"))
        fprintf(stderr, "Bus at %s\n", thr_hub_address(hub));
    return true;
}

void thr_hub_warn(thr_hub_tally_t tally)
{
    if (tally.refused)
        fprintf(stderr,
                "throng: warning: messages and connections that the bus refused: %" PRIu64 "\n",
                tally.refused);
    if (tally.unfinished)
        fprintf(stderr,
                "throng: warning: lossless clients that stopped reading before the end: %" PRIu64
                "\n",
                tally.unfinished);
}

bool thr_is_address(const char *word)
{
    return word[0] != '{' && (strchr(word, ':') || (word[0] && !word[strspn(word, "0123456789")]));
}

thr_client_t *thr_client_from_options(const thr_arguments_t *arguments, const char *address,
                                      const char *name, double *timeout, thr_error_t *error)
{
    if (!thr_option_number(arguments, "timeout", 0.001, 1e9, timeout, error))
        return NULL;
    thr_client_options_t options = {address, thr_option(arguments, "key"), name, *timeout};
    return thr_client_open(&options, error);
}

static atomic_int interrupted;

static void note_interrupt(int number)
{
    interrupted = number;
}

void thr_catch_interrupts(void)
{
    struct sigaction action = {.sa_handler = note_interrupt};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

bool thr_is_interrupted(void)
{
    return interrupted != 0;
}
