#include "io/scenario/schema.h"

#include "base/words.h"
#include "io/scenario/build.h"

static json_t *of_record(const thr_record_t *record);
static json_t *of_param(const thr_param_t *param);

static json_t *reference(const char *name)
{
    return json_pack("{ss+}", "$ref", "#/$defs/", name);
}

static json_t *typed(const char *type)
{
    return json_pack("{ss}", "type", type);
}

static json_t *either(json_t *a, json_t *b)
{
    return json_pack("{s[oo]}", "anyOf", a, b);
}

static json_t *of_number(const thr_param_t *param, const char *type)
{
    if (param->min < param->max)
        return json_pack("{ss sf sf}", "type", type, "minimum", param->min, "maximum", param->max);
    return typed(type);
}

static json_t *of_words(const char *words)
{
    json_t *names = json_array();
    for (; *words; words = thr_words_rest(words))
        json_array_append_new(names, json_stringn(words, strcspn(words, " ")));
    return json_pack("{so}", "enum", names);
}

static json_t *property_names(void)
{
    json_t *names = json_array();
    for (size_t i = 0; thr_registry_property(i); i++)
        json_array_append_new(names, json_string(thr_registry_property(i)->name));
    return json_pack("{so}", "enum", names);
}

static json_t *of_item(const thr_param_t *param)
{
    switch (param->type) {
    case THR_NUMBER:
    case THR_FLOAT:
        return of_number(param, "number");
    case THR_INT:
    case THR_LONG:
        return of_number(param, "integer");
    case THR_BOOL:
        return either(typed("boolean"), json_pack("{s[ii]}", "enum", 0, 1));
    case THR_CHOICE:
        return of_words(param->of);
    case THR_POINT:
        return reference("point");
    case THR_DISTRIBUTION:
        return either(of_number(param, "number"), reference("distribution"));
    case THR_SHAPE:
        return reference("shape");
    case THR_PROPERTY:
        return reference("property");
    case THR_ELEMENT:
        return reference(param->of);
    case THR_RECORD:
        return of_record(param->record);
    case THR_ASSET:
        return json_pack("{s[sss]}", "type", "string", "object", "array");
    default:
        return json_pack("{s[ss]}", "type", "string", "number");
    }
}

static json_t *described(json_t *schema, const char *help, const char *unit)
{
    if (help)
        json_object_set_new(schema, "description",
                            unit ? json_sprintf("%s (%s)", help, unit) : json_string(help));
    return schema;
}

static json_t *of_param(const thr_param_t *param)
{
    json_t *item = of_item(param);
    if (param->flags & THR_NAMED)
        item = json_pack("{s[ss] so}", "type", "object", "null", "additionalProperties", item);
    else if (param->flags & THR_LIST)
        item = either(json_pack("{s[ss] sO}", "type", "array", "null", "items", item), item);
    return described(item, param->help, param->unit);
}

static json_t *of_keys(const thr_record_t *record)
{
    json_t *keys = json_object();
    json_t *required = json_array();
    for (const thr_param_t *param = record->params; param && param->name; param++) {
        for (size_t i = 0; param->type == THR_SETTINGS && thr_registry_property(i); i++) {
            thr_param_t setting = thr_property_param(thr_registry_property(i));
            if (!json_object_get(keys, setting.name))
                json_object_set_new(keys, setting.name, of_param(&setting));
        }
        if (param->type != THR_SETTINGS)
            json_object_set_new(keys, param->name, of_param(param));
        if (param->flags & THR_REQUIRED)
            json_array_append_new(required, json_string(param->name));
    }
    return json_pack("{ss so so sb}", "type", "object", "properties", keys, "required", required,
                     "additionalProperties", 0);
}

static json_t *of_record(const thr_record_t *record)
{
    const thr_param_t *first = record->params && record->params->name ? record->params : NULL;
    json_t *mapping = NULL;
    for (const thr_param_t *param = first; !mapping && param && param->name; param++)
        mapping = param->flags & THR_WHOLE ? of_param(param) : NULL;
    json_t *forms = json_pack("[oo]", mapping ? mapping : of_keys(record), typed("null"));
    if (first && !(first->flags & THR_WHOLE))
        json_array_append_new(forms, of_param(first));
    return json_pack("{so}", "anyOf", forms);
}

/* An element is its name, or a mapping from its name to its parameters. */
static void add_element(json_t *definitions, const thr_element_type_t *type)
{
    if (!json_object_get(definitions, type->kind))
        json_object_set_new(
            definitions, type->kind,
            either(json_pack("{s[]}", "enum"),
                   json_pack("{ss s{} sb si si}", "type", "object", "properties",
                             "additionalProperties", 0, "minProperties", 1, "maxProperties", 1)));
    json_t *forms = json_object_get(json_object_get(definitions, type->kind), "anyOf");
    json_array_append_new(json_object_get(json_array_get(forms, 0), "enum"),
                          json_string(type->name));
    json_object_set_new(json_object_get(json_array_get(forms, 1), "properties"), type->name,
                        described(of_record(&type->record), type->help, NULL));
}

json_t *thr_scenario_schema(void)
{
    json_t *point = json_pack("{ss so si si}", "type", "array", "items", typed("number"),
                              "minItems", 2, "maxItems", 2);
    json_t *joined =
        json_pack("{ss so si}", "type", "array", "items", reference("shape"), "minItems", 1);
    json_t *shape = json_pack("{s[oooo]}", "anyOf", described(typed("string"), "WKT", NULL),
                              reference("point"), of_keys(&thr_shape_record), joined);
    json_t *definitions =
        json_pack("{so so so so}", "point", point, "shape", shape, "distribution",
                  of_keys(&thr_distribution_record), "property", property_names());
    json_t *schema = json_pack("{ss ss}", "$schema", "https://json-schema.org/draft/2020-12/schema",
                               "title", "Throng scenario");
    json_object_update_new(schema, of_keys(&thr_scenario_record));
    const thr_element_type_t *type = NULL;
    for (size_t i = 0; (type = thr_registry_element(i)); i++) {
        if (strcmp(type->kind, "section") == 0)
            json_object_set_new(json_object_get(schema, "properties"), type->name,
                                described(of_record(&type->record), type->help, NULL));
        else
            add_element(definitions, type);
    }
    json_object_set_new(schema, "$defs", definitions);
    return schema;
}
