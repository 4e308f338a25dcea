#include "sim/scenario/registry.h"

#include <string.h>

#include "base/memory.h"

static THR_ARRAY(const thr_module_t *) modules;
static THR_ARRAY(const thr_element_type_t *) elements;
static THR_ARRAY(const thr_property_t *) properties;

static const thr_element_type_t *find_element(const char *kind, const char *name)
{
    for (size_t i = 0; i < elements.count; i++)
        if (strcmp(elements.items[i]->name, name) == 0 &&
            strcmp(elements.items[i]->kind, kind) == 0)
            return elements.items[i];
    return NULL;
}

static const thr_property_t *find_property(const char *name)
{
    for (size_t i = 0; i < properties.count; i++)
        if (strcmp(properties.items[i]->name, name) == 0)
            return properties.items[i];
    return NULL;
}

static bool add(const thr_module_t *module, thr_error_t *error)
{
    for (size_t i = 0; i < modules.count; i++)
        if (strcmp(modules.items[i]->name, module->name) == 0)
            return thr_misuse(error, "there is already a module '%s'; load it once", module->name);
    for (const thr_element_type_t *type = module->elements; type && type->name; type++)
        if (find_element(type->kind, type->name))
            return thr_misuse(error, "module '%s': there is already a %s '%s'; rename it",
                              module->name, type->kind, type->name);
    for (const thr_property_t *p = module->properties; p && p->name; p++)
        if (find_property(p->name))
            return thr_misuse(error, "module '%s': there is already a property '%s'; rename it",
                              module->name, p->name);
    THR_PUSH(modules, module);
    for (const thr_element_type_t *type = module->elements; type && type->name; type++)
        THR_PUSH(elements, type);
    for (const thr_property_t *p = module->properties; p && p->name; p++)
        THR_PUSH(properties, p);
    return true;
}

static void add_builtins(void)
{
    if (modules.count > 0)
        return;
    thr_error_t error = {0};
    for (const thr_module_t *const *module = thr_builtin_modules; *module; module++)
        if (!add(*module, &error))
            thr_abort("%s", error.text);
}

bool thr_registry_add(const thr_module_t *module, thr_error_t *error)
{
    add_builtins();
    return add(module, error);
}

const thr_module_t *thr_registry_module(size_t index)
{
    add_builtins();
    return index < modules.count ? modules.items[index] : NULL;
}

const thr_element_type_t *thr_registry_element(size_t index)
{
    add_builtins();
    return index < elements.count ? elements.items[index] : NULL;
}

const thr_property_t *thr_registry_property(size_t index)
{
    add_builtins();
    return index < properties.count ? properties.items[index] : NULL;
}

const thr_element_type_t *thr_registry_find(const char *kind, const char *name)
{
    add_builtins();
    return find_element(kind, name);
}

const thr_property_t *thr_registry_find_property(const char *name)
{
    add_builtins();
    return find_property(name);
}
