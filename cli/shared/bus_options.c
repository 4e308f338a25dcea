#include "cli/shared/bus_options.h"

#include <string.h>

bool thr_hosting_parse(const thr_arguments_t *arguments, thr_hosting_t *hosting, thr_error_t *error)
{
    *hosting = (thr_hosting_t){.address = thr_option(arguments, "bus"),
                               .address_file = thr_option(arguments, "bus-address-file"),
                               .keys = thr_option(arguments, "bus-keys"),
                               .multicast = thr_option(arguments, "bus-multicast"),
                               .join = thr_option(arguments, "bus-join"),
                               .join_key = thr_option(arguments, "bus-key")};
    return thr_option_number(arguments, "bus-queue", 0.001, 1e6, &hosting->queue_mb, error);
}

bool thr_is_address(const char *word)
{
    return word[0] != '{' && (strchr(word, ':') || (word[0] && !word[strspn(word, "0123456789")]));
}

bool thr_client_parse(const thr_arguments_t *arguments, thr_client_options_t *client,
                      thr_error_t *error)
{
    client->key_file = thr_option(arguments, "key");
    return thr_option_number(arguments, "timeout", 0.001, 1e9, &client->timeout, error);
}
