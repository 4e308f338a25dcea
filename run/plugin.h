/* --plugin, for every command that needs to know the elements. */
#pragma once

#include "cli/command.h"

/** A row for a command's table of options. */
#define THR_PLUGIN_OPTION                                                                          \
    {                                                                                              \
        "plugin", 0, "FILE.so", "Load a plug-in; may be repeated"                                  \
    }

/** Registers the module of each --plugin that is not registered yet. Not collective. */
bool thr_plugins_load(const thr_arguments_t *arguments, thr_error_t *error);
