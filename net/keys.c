#include "net/keys.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

#include "base/files.h"

const char *const thr_right_names[3] = {"", "watch", "command"};

void thr_keys_make(thr_keys_t *keys)
{
    if (zmq_curve_keypair(keys->public_key, keys->secret_key) != 0)
        thr_abort("this ZeroMQ was built without CURVE; install one that has it");
}

static void find_key(const char *text, const char *name, char *key)
{
    uint8_t binary[32];
    const char *at = strstr(text, name);
    bool found = at && sscanf(at + strlen(name), " = \"%40[^\"\n]", key) == 1;
    if (!found || strlen(key) != THR_KEY_TEXT - 1 || !zmq_z85_decode(binary, key))
        key[0] = '\0';
}

/* Keys that the file lacks are left empty. On false, errno says why. */
static bool read_keys(thr_keys_t *keys, const char *path)
{
    thr_files_note(path);
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return false;
    char text[8192];
    ssize_t size = read(file, text, sizeof text - 1);
    close(file);
    if (size < 0)
        return false;
    size_t length = 0;
    for (ssize_t i = 0; i < size; i++) /* keys are ASCII, so this reads UTF-16 too */
        if (text[i])
            text[length++] = text[i];
    text[length] = '\0';
    find_key(text, "public-key", keys->public_key);
    find_key(text, "secret-key", keys->secret_key);
    find_key(text, "server-key", keys->server_key);
    return true;
}

bool thr_keys_read_client(thr_keys_t *keys, const char *path, thr_error_t *error)
{
    *keys = (thr_keys_t){0};
    path = path ? path : getenv("THRONG_BUS_KEY");
    if (!path || !path[0])
        return true;
    const char *remedy = "use a NAME.key_secret that `throng keys FOLDER --watch NAME` made";
    if (!read_keys(keys, path))
        return thr_refuse(error, (thr_where_t){path}, "%s; %s", strerror(errno), remedy);
    return (keys->public_key[0] && keys->secret_key[0] && keys->server_key[0]) ||
           thr_refuse(error, (thr_where_t){path}, "this is no client's secret key; %s", remedy);
}

bool thr_keys_read_bus(thr_keys_t *keys, const char *folder, thr_error_t *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/bus.key_secret", folder);
    const char *remedy = "name a folder that `throng keys` made";
    if (!read_keys(keys, path))
        return thr_refuse(error, (thr_where_t){path}, "%s; %s", strerror(errno), remedy);
    return (keys->public_key[0] && keys->secret_key[0]) ||
           thr_refuse(error, (thr_where_t){path}, "there is no pair of keys in it; %s", remedy);
}

static bool write_keys(const thr_keys_t *keys, const char *path, thr_error_t *error)
{
    int file =
        open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, keys->secret_key[0] ? 0600 : 0644);
    if (file < 0)
        return thr_refuse(error, (thr_where_t){path}, "%s; choose another name or folder",
                          strerror(errno));
    bool good = dprintf(file, "# A key of a Throng bus, version 1.%s\nmetadata\n",
                        keys->secret_key[0] ? " Keep it secret." : "") > 0;
    if (keys->server_key[0])
        good &= dprintf(file, "    server-key = \"%s\"\n", keys->server_key) > 0;
    good &= dprintf(file, "curve\n    public-key = \"%s\"\n", keys->public_key) > 0;
    if (keys->secret_key[0])
        good &= dprintf(file, "    secret-key = \"%s\"\n", keys->secret_key) > 0;
    if (close(file) == 0 && good)
        return true;
    thr_error_set(error, THR_FAILED, (thr_where_t){path}, "cannot write: %s", strerror(errno));
    unlink(path);
    return false;
}

static bool make_folder(const char *path, thr_error_t *error)
{
    return mkdir(path, 0700) == 0 || errno == EEXIST ||
           thr_refuse(error, (thr_where_t){path}, "cannot make this folder: %s; choose another",
                      strerror(errno));
}

bool thr_keys_found(const char *folder, thr_error_t *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/bus.key_secret", folder);
    thr_keys_t keys = {0};
    if (access(path, F_OK) == 0)
        return thr_keys_read_bus(&keys, folder, error);
    thr_keys_make(&keys);
    return make_folder(folder, error) && write_keys(&keys, path, error);
}

bool thr_keys_grant(const char *folder, const char *name, thr_right_t right, thr_error_t *error)
{
    if (!name[0] || name[0] == '.' || strchr(name, '/') || strlen(name) > 200)
        return thr_misuse(error, "'%.200s' cannot name a key's file; use a plain word", name);
    thr_keys_t bus, client, shown = {0};
    if (!thr_keys_read_bus(&bus, folder, error))
        return false;
    thr_keys_make(&client);
    memcpy(client.server_key, bus.public_key, THR_KEY_TEXT);
    memcpy(shown.public_key, client.public_key, THR_KEY_TEXT);

    char list[PATH_MAX], listed[PATH_MAX + 256], secret[PATH_MAX];
    snprintf(list, sizeof list, "%s/%s", folder, thr_right_names[right]);
    snprintf(listed, sizeof listed, "%s/%s.key", list, name);
    snprintf(secret, sizeof secret, "%s/%s.key_secret", folder, name);
    if (!make_folder(list, error) || !write_keys(&client, secret, error))
        return false;
    if (write_keys(&shown, listed, error))
        return true;
    unlink(secret);
    return false;
}

static bool is_listed(const char *folder, thr_right_t right, const char *public_key)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, thr_right_names[right]);
    DIR *list = opendir(path);
    if (!list)
        return false;
    bool found = false;
    for (const struct dirent *entry = readdir(list); entry && !found; entry = readdir(list)) {
        const char *extension = strrchr(entry->d_name, '.');
        snprintf(path, sizeof path, "%s/%s/%s", folder, thr_right_names[right], entry->d_name);
        thr_keys_t keys;
        found = extension && strcmp(extension, ".key") == 0 && read_keys(&keys, path) &&
                strcmp(keys.public_key, public_key) == 0;
    }
    closedir(list);
    return found;
}

thr_right_t thr_keys_right(const char *folder, const char *public_key)
{
    if (is_listed(folder, THR_RIGHT_COMMAND, public_key))
        return THR_RIGHT_COMMAND;
    return is_listed(folder, THR_RIGHT_WATCH, public_key) ? THR_RIGHT_WATCH : THR_RIGHT_NONE;
}
