#include "run/plugin.h"

#include <dlfcn.h>
#include <errno.h>
#include <string.h>

#include "base/files.h"
#include "sim/plugin.h"

#define REBUILD "build it again with the headers of this Throng (" THR_VERSION ")"

static bool check_version(const thr_plugin_t *plugin, thr_where_t where, thr_error_t *error)
{
    if (!plugin)
        return thr_refuse(error, where,
                          "this library is no Throng plug-in; declare its module with THR_PLUGIN");
    if (plugin->version != THR_PLUGIN_VERSION)
        return thr_refuse(error, where,
                          "the plug-in is for interface version %d, but this is version %d; %s",
                          plugin->version, THR_PLUGIN_VERSION, REBUILD);
    if (plugin->layout != THR_PLUGIN_LAYOUT)
        return thr_refuse(error, where, "the plug-in was built with other headers; %s", REBUILD);
    if (!plugin->module.name)
        return thr_refuse(error, where, "the plug-in has no name; set .name in THR_PLUGIN");
    return true;
}

/* The library's plug-in, if it is of this version. `*library` is set whenever it could be opened.
 */
static const thr_plugin_t *open_plugin(const char *path, int mode, void **library,
                                       thr_where_t where, thr_error_t *error)
{
    *library = dlopen(path, mode | RTLD_LOCAL);
    if (!*library) {
        (void)thr_refuse(error, where, "cannot load the plug-in (%s); %s, using -shared -fPIC",
                         dlerror(), REBUILD);
        return NULL;
    }
    const thr_plugin_t *plugin = dlsym(*library, "thr_plugin");
    return check_version(plugin, where, error) ? plugin : NULL;
}

static bool register_once(const thr_module_t *module, thr_where_t where, thr_error_t *error)
{
    for (size_t i = 0; thr_registry_module(i); i++)
        if (thr_registry_module(i) == module)
            return true;
    thr_error_t clash = {0};
    return thr_registry_add(module, &clash) || thr_refuse(error, where, "%s", clash.text);
}

/* The first look is lazy, so that a wrong version is named before any function that it misses. The
 * second binds every function now, so that none can be missing in the middle of a run. */
static bool load(const char *path, thr_where_t where, thr_error_t *error)
{
    thr_files_note(path);
    void *library = NULL;
    bool fits = open_plugin(path, RTLD_LAZY, &library, where, error);
    if (library)
        dlclose(library);
    const thr_plugin_t *plugin = fits ? open_plugin(path, RTLD_NOW, &library, where, error) : NULL;
    return plugin && register_once(&plugin->module, where, error);
}

bool thr_plugins_load(thr_texts_t paths, thr_error_t *error)
{
    for (size_t i = 0; i < paths.count; i++) {
        /* Given a bare name, dlopen would search the system's libraries instead of this folder. */
        char *path = realpath(paths.items[i], NULL);
        thr_where_t where = {paths.items[i], 0};
        if (!path)
            return thr_refuse(error, where, "cannot open the plug-in (%s); check its path",
                              strerror(errno));
        bool loaded = load(path, where, error);
        free(path);
        if (!loaded)
            return false;
    }
    return true;
}
