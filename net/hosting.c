#include "net/hosting.h"

#include <inttypes.h>
#include <stdio.h>

#include "net/address.h"
#include "net/message.h"

thr_hub_t *thr_hosting_start(const thr_hosting_t *hosting, thr_error_t *error)
{
    const char *address = hosting->address;
    thr_hub_options_t options = {address && address[0] ? address : THR_BUS_DEFAULT_ADDRESS,
                                 hosting->keys, hosting->multicast,
                                 (size_t)(hosting->queue_mb * (1 << 20))};
    return thr_hub_start(&options, error);
}

bool thr_hosting_announce(const thr_hosting_t *hosting, const thr_hub_t *hub, bool quiet,
                          thr_error_t *error)
{
    const char *file = hosting->address_file;
    if (file && !thr_address_save(thr_hub_address(hub), file, error))
        return false;
    if (!quiet)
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
