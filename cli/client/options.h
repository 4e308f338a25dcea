/* What the commands that keep a bus, or attach to one, have in common. */
#pragma once

#include "cli/command.h"
#include "net/client.h"
#include "net/hub.h"

// clang-format off
#define THR_HUB_OPTIONS                                                                            \
    {"bus-address-file", 0, "FILE", "write the bus's address here once it listens"},               \
    {"bus-keys", 0, "FOLDER", "admit only the keys in this folder, from `throng keys`"},           \
    {"bus-queue", 0, "MB", "the most that may wait for one lossless client (512)"},                \
    {"bus-multicast", 0, "ADDRESS", "also send to epgm://INTERFACE;GROUP:PORT, unencrypted"}

#define THR_FEED_OPTIONS                                                                           \
    {"bus-join", 0, "ADDRESS", "use the bus that `throng bus` keeps there, instead"},              \
    {"bus-key", 0, "FILE", "the key for --bus-join ($THRONG_BUS_KEY)"},                            \
    {"bus-wait", 0, "NAME", "start only once the client of this name has attached"}

#define THR_CLIENT_OPTIONS                                                                         \
    {"key", 0, "FILE", "this client's key, from `throng keys` ($THRONG_BUS_KEY)"},                 \
    {"timeout", 0, "S", "seconds to wait for the bus"}
// clang-format on

/** Starts a proxy by THR_HUB_OPTIONS, but for the address file. NULL or "" is the usual address. */
thr_hub_t *thr_hub_from_options(const thr_arguments_t *arguments, const char *address,
                                thr_error_t *error);
/** Prints where it is, and writes the address file. */
bool thr_hub_announce(const thr_hub_t *hub, const thr_arguments_t *arguments, thr_error_t *error);
void thr_hub_warn(thr_hub_tally_t tally);

/** Whether an operand is an address, and not a file or a word of a command. */
bool thr_is_address(const char *word);

/** Connects by THR_CLIENT_OPTIONS. `*timeout` is the default, and becomes what was given. */
thr_client_t *thr_client_from_options(const thr_arguments_t *arguments, const char *address,
                                      const char *name, double *timeout, thr_error_t *error);

/** From now on Ctrl-C and SIGTERM only make thr_is_interrupted() true. */
void thr_catch_interrupts(void);
bool thr_is_interrupted(void);
