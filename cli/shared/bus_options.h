/* What the commands that keep a bus, or attach to one, have in common. */
#pragma once

#include "cli/command.h"
#include "net/client.h"
#include "net/hosting.h"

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

/** Reads --bus, THR_HUB_OPTIONS and THR_FEED_OPTIONS, but for --bus-wait. */
bool thr_hosting_parse(const thr_arguments_t *arguments, thr_hosting_t *hosting,
                       thr_error_t *error);

/** Whether an operand is an address, and not a file or a word of a command. */
bool thr_is_address(const char *word);

/** Adds THR_CLIENT_OPTIONS to `client`, whose timeout is the default. */
bool thr_client_parse(const thr_arguments_t *arguments, thr_client_options_t *client,
                      thr_error_t *error);
