#include "viewer_bridge/access.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>

#include "net/address.h"

enum { TOKEN_LEAST = 16, RANDOM_BYTES = 16 };

static bool read_listen(thr_access_t *access, const char *listen, thr_error_t *error)
{
    thr_address_t address;
    struct in_addr number;
    bool is_read = thr_address_parse(&address, listen, &(thr_error_t){0});
    if (is_read)
        thr_address_resolve(&address);
    if (is_read && strcmp(address.host, "*") == 0)
        thr_address_move(&address, "0.0.0.0");
    if (!is_read || inet_pton(AF_INET, address.host, &number) != 1)
        return thr_misuse(error,
                          "the viewer cannot listen at '%s'; give a port such as 8080, or an IPv4 "
                          "address and a port such as 127.0.0.1:8080",
                          listen);
    inet_ntop(AF_INET, &number, access->host, sizeof access->host);
    access->port = address.port;
    access->is_loopback = thr_address_is_local(&address);
    return true;
}

static bool make_token(thr_access_t *access, thr_error_t *error)
{
    uint8_t random[RANDOM_BYTES];
    if (getrandom(random, sizeof random, 0) != sizeof random)
        return thr_fail(error, "cannot make the viewer's token: %s", strerror(errno));
    for (size_t i = 0; i < sizeof random; i++)
        snprintf(access->token + 2 * i, 3, "%02x", random[i]);
    return true;
}

static bool take_token(thr_access_t *access, const char *token, thr_error_t *error)
{
    size_t length =
        strspn(token, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_");
    if (token[length] || length < TOKEN_LEAST || length > THR_TOKEN_LIMIT)
        return thr_misuse(error,
                          "THRONG_VIEW_TOKEN must be %d to %d letters, digits, '-' or '_'; change "
                          "it, or unset it for a random token",
                          TOKEN_LEAST, THR_TOKEN_LIMIT);
    memcpy(access->token, token, length + 1);
    return true;
}

bool thr_access_init(thr_access_t *access, const char *listen, const char *token,
                     thr_error_t *error)
{
    *access = (thr_access_t){.host = "127.0.0.1", .port = -1, .is_loopback = true};
    if (listen && *listen && !read_listen(access, listen, error))
        return false;
    return token && *token ? take_token(access, token, error) : make_token(access, error);
}

/* The port is not compared, since an SSH tunnel changes it. */
static bool names_loopback(const char *host)
{
    thr_address_t address = {0};
    size_t length = host[0] == '[' ? strcspn(host, "]") + 1 : strcspn(host, ":");
    snprintf(address.host, sizeof address.host, "%.*s", (int)length, host);
    return length && (!strcasecmp(address.host, "localhost") || thr_address_is_local(&address));
}

const char *thr_access_path(const thr_access_t *access, const char *host, const char *path)
{
    size_t length = strlen(access->token);
    if (!host || !path || strlen(path) <= length || (access->is_loopback && !names_loopback(host)))
        return NULL;
    /* No early exit, so that the time taken says nothing about the token. */
    int difference = path[0] ^ '/';
    for (size_t i = 0; i < length; i++)
        difference |= path[i + 1] ^ access->token[i];
    const char *rest = path + length + 1;
    return !difference && (*rest == '/' || !*rest) ? rest : NULL;
}

bool thr_access_same_origin(const char *host, const char *origin)
{
    if (!host || !origin)
        return false;
    /* https is a proxy in front of us. */
    return (!strncmp(origin, "http://", 7) && !strcasecmp(origin + 7, host)) ||
           (!strncmp(origin, "https://", 8) && !strcasecmp(origin + 8, host));
}
