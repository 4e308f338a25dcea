#include "net/address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "base/save.h"

enum { MAX_SOCKET_PATH = 107 };

#define DIGITS "0123456789"
#define HOST_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ" DIGITS ".-_*"

void thr_address_move(thr_address_t *address, const char *host)
{
    snprintf(address->host, sizeof address->host, "%s", host);
    snprintf(address->text, sizeof address->text, "tcp://%s:%d", address->host, address->port);
}

static bool is_host(const char *host)
{
    if (host[0] == '[')
        return strcmp(host + 1 + strspn(host + 1, DIGITS "abcdefABCDEF:."), "]") == 0;
    return host[strspn(host, HOST_LETTERS)] == '\0';
}

static bool parse_tcp(thr_address_t *address, const char *text)
{
    const char *colon = strrchr(text, ':');
    const char *port = colon ? colon + 1 : text;
    char host[sizeof address->host] = "";
    size_t length = colon ? (size_t)(colon - text) : 0;
    if (length >= sizeof host)
        return false;
    memcpy(host, text, length);
    size_t digits = strspn(port, DIGITS);
    if (strcmp(port, "*") != 0 && (digits == 0 || digits > 5 || port[digits]))
        return false;
    address->port = (int)strtol(port, NULL, 10);
    thr_address_move(address, !length || strcasecmp(host, "localhost") == 0 ? "127.0.0.1" : host);
    return address->port <= 65535 && is_host(host);
}

bool thr_address_parse(thr_address_t *address, const char *text, thr_error_t *error)
{
    *address = (thr_address_t){0};
    if (strncmp(text, "ipc://", 6) == 0 && text[6]) {
        if (strlen(text + 6) > MAX_SOCKET_PATH)
            return thr_misuse(error,
                              "the socket's path in '%.200s' is too long; use at most %d bytes",
                              text, MAX_SOCKET_PATH);
        snprintf(address->text, sizeof address->text, "%s", text);
        return true;
    }
    return parse_tcp(address, strncasecmp(text, "tcp://", 6) == 0 ? text + 6 : text) ||
           thr_misuse(error, "'%.200s' is not an address; write PORT, HOST:PORT or ipc://PATH",
                      text);
}

void thr_address_resolve(thr_address_t *address)
{
    if (!address->host[0] || address->host[0] == '[' || thr_address_is_wildcard(address))
        return;
    struct addrinfo *found = NULL;
    if (getaddrinfo(address->host, NULL, &(struct addrinfo){.ai_family = AF_INET}, &found) != 0)
        return; /* perhaps the name of an interface, which ZeroMQ knows */
    char number[INET_ADDRSTRLEN];
    inet_ntop(AF_INET, &((struct sockaddr_in *)found->ai_addr)->sin_addr, number, sizeof number);
    freeaddrinfo(found);
    thr_address_move(address, number);
}

bool thr_address_is_local(const thr_address_t *address)
{
    struct in_addr number;
    if (inet_pton(AF_INET, address->host, &number) == 1)
        return ntohl(number.s_addr) >> 24 == 127;
    return !address->host[0] || strcmp(address->host, "[::1]") == 0;
}

bool thr_address_is_wildcard(const thr_address_t *address)
{
    return strcmp(address->host, "*") == 0 || strcmp(address->host, "0.0.0.0") == 0 ||
           strcmp(address->host, "[::]") == 0;
}

bool thr_address_save(const char *address, const char *path, thr_error_t *error)
{
    if (!thr_files_claim(path, THR_ADDRESS_FILE, error))
        return false;
    char line[sizeof(thr_address_t)];
    snprintf(line, sizeof line, "%s\n", address);
    int cause = thr_save(path, line, strlen(line), THR_SAVE_QUICK);
    return !cause || thr_refuse(error, (thr_where_t){path},
                                "cannot write the bus's address: %s; name a file in a folder that "
                                "you can write to",
                                strerror(cause));
}
