#include "io/scenario/reference.h"

#include <stdio.h>
#include <string.h>

#include "base/suggest.h"
#include "io/scenario/build.h"
#include "io/text/text.h"

enum { NAME_WIDTH = 24 };

static const char *type_name(const thr_param_t *param)
{
    static const char *const names[THR_SETTINGS + 1] = {
        [THR_NUMBER] = "number",
        [THR_FLOAT] = "number",
        [THR_INT] = "whole number",
        [THR_LONG] = "whole number",
        [THR_BOOL] = "true or false",
        [THR_TEXT] = "text",
        [THR_PATH] = "file",
        [THR_POINT] = "point",
        [THR_DISTRIBUTION] = "distribution",
        [THR_SHAPE] = "shape",
        [THR_PROPERTY] = "property",
        [THR_RECORD] = "mapping",
        [THR_SETTINGS] = "properties",
    };
    return names[param->type] ? names[param->type] : param->of;
}

static void print_limit(const char *before, double limit)
{
    char text[THR_NUMBER_TEXT];
    snprintf(text, sizeof text, "%g", limit);
    printf("%s%s", before, strtod(text, NULL) == limit ? text : thr_text_of_number(limit, text));
}

static void print_param(const thr_param_t *param, int indent)
{
    printf("%*s%-*s %s [", indent, "", NAME_WIDTH - indent,
           param->type == THR_SETTINGS ? "..." : param->name, param->help ? param->help : "");
    printf("%s%s%s",
           param->flags & THR_NAMED  ? "by name: "
           : param->flags & THR_LIST ? "list: "
                                     : "",
           param->type == THR_CHOICE      ? "one of "
           : param->type == THR_REFERENCE ? "a name in "
                                          : "",
           type_name(param));
    if (param->unit && *param->unit)
        printf(", %s", param->unit);
    if (param->min < param->max) {
        print_limit(", ", param->min);
        print_limit(" to ", param->max);
    }
    if (param->flags & THR_REQUIRED)
        printf(", required");
    else if (param->fallback)
        printf(", default %s", param->fallback);
    printf("]\n");
}

static void print_record(const thr_record_t *record, int indent)
{
    for (const thr_param_t *param = record->params; param && param->name; param++) {
        print_param(param, indent);
        if (param->type == THR_RECORD)
            print_record(param->record, indent + 2);
    }
}

/* A filter of NULL wants everything. */
static bool is_wanted(const char *filter, const char *word)
{
    return !filter || strcasecmp(filter, word) == 0;
}

static bool is_first_of_kind(size_t index)
{
    for (size_t i = 0; i < index; i++)
        if (strcmp(thr_registry_element(i)->kind, thr_registry_element(index)->kind) == 0)
            return false;
    return true;
}

static int print_kind(const char *kind, const char *filter)
{
    bool all = is_wanted(filter, kind);
    int printed = 0;
    const thr_element_type_t *type = NULL;
    for (size_t i = 0; (type = thr_registry_element(i)); i++) {
        if (strcmp(type->kind, kind) != 0 || !(all || is_wanted(filter, type->name)))
            continue;
        printf("%s %s: %s\n", kind, type->name, type->help);
        print_record(&type->record, 2);
        printf("\n");
        printed++;
    }
    return printed;
}

static const struct {
    const char *name, *help;
    const thr_record_t *record;
} basics[] = {
    {"scenario", "The keys at the top, besides sections", &thr_scenario_record},
    {"shape", "WKT, [x, y], or a mapping", &thr_shape_record},
    {"distribution", "A number, or a mapping", &thr_distribution_record},
    {"property", "What profiles and crowds set, and actions change", NULL},
};

static int print_basics(const char *filter)
{
    int printed = 0;
    for (size_t b = 0; b < THR_COUNT(basics); b++) {
        if (!is_wanted(filter, basics[b].name))
            continue;
        printf("%s: %s\n", basics[b].name, basics[b].help);
        if (basics[b].record)
            print_record(basics[b].record, 2);
        for (size_t i = 0; !basics[b].record && thr_registry_property(i); i++) {
            thr_param_t param = thr_property_param(thr_registry_property(i));
            print_param(&param, 2);
        }
        printf("\n");
        printed++;
    }
    return printed;
}

/* One key at the top of a scenario, or one property. */
static int print_key(const char *name)
{
    int printed = 0;
    for (const thr_param_t *param = thr_scenario_record.params; param->name; param++) {
        if (!is_wanted(name, param->name))
            continue;
        print_param(param, 0);
        if (param->type == THR_RECORD)
            print_record(param->record, 2);
        printed++;
    }
    for (size_t i = 0; thr_registry_property(i); i++) {
        thr_param_t param = thr_property_param(thr_registry_property(i));
        if (!is_wanted(name, param.name))
            continue;
        print_param(&param, 0);
        printed++;
    }
    return printed;
}

/* The kinds come first, as the list in the advice is cut short. */
static bool refuse_name(const char *name, thr_error_t *error)
{
    thr_suggestion_t suggestion = {.typed = name};
    for (size_t b = 0; b < THR_COUNT(basics); b++)
        thr_suggest_offer(&suggestion, basics[b].name);
    for (size_t i = 0; thr_registry_element(i); i++)
        if (is_first_of_kind(i))
            thr_suggest_offer(&suggestion, thr_registry_element(i)->kind);
    for (const thr_param_t *param = thr_scenario_record.params; param->name; param++)
        thr_suggest_offer(&suggestion, param->name);
    for (size_t i = 0; thr_registry_element(i); i++)
        thr_suggest_offer(&suggestion, thr_registry_element(i)->name);
    for (size_t i = 0; thr_registry_property(i); i++)
        thr_suggest_offer(&suggestion, thr_registry_property(i)->name);
    return thr_misuse(error, "there is no kind, element or key '%s'; %s", name,
                      thr_suggest_advice(&suggestion));
}

bool thr_reference_print(const char *filter, thr_error_t *error)
{
    int printed = print_basics(filter);
    for (size_t i = 0; thr_registry_element(i); i++)
        if (is_first_of_kind(i))
            printed += print_kind(thr_registry_element(i)->kind, filter);
    return printed > 0 || print_key(filter) > 0 || refuse_name(filter, error);
}
