#include "net/json.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/suggest.h"
#include "net/fields.h"

static bool is_unsigned(ProtobufCType type)
{
    return type == PROTOBUF_C_TYPE_UINT32 || type == PROTOBUF_C_TYPE_FIXED32 ||
           type == PROTOBUF_C_TYPE_UINT64 || type == PROTOBUF_C_TYPE_FIXED64;
}

static json_t *from_bytes(const ProtobufCBinaryData *bytes)
{
    json_t *list = json_array();
    for (size_t i = 0; i < bytes->len; i++)
        json_array_append_new(list, json_integer(bytes->data[i]));
    return list;
}

static json_t *from_message(const void *message, bool whole);

static json_t *from_value(const ProtobufCFieldDescriptor *field, const void *value, bool whole)
{
    switch (field->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
        return from_message(*(const void *const *)value, whole);
    case PROTOBUF_C_TYPE_STRING:
        return json_string(*(const char *const *)value);
    case PROTOBUF_C_TYPE_BYTES:
        return from_bytes(value);
    case PROTOBUF_C_TYPE_BOOL:
        return json_boolean(*(const protobuf_c_boolean *)value);
    case PROTOBUF_C_TYPE_DOUBLE:
        return isfinite(*(const double *)value) ? json_real(*(const double *)value) : json_null();
    case PROTOBUF_C_TYPE_FLOAT:
        return isfinite(*(const float *)value) ? json_real(*(const float *)value) : json_null();
    default:
        if (thr_field_size(field) == sizeof(int64_t))
            return json_integer(*(const int64_t *)value);
        return is_unsigned(field->type) ? json_integer(*(const uint32_t *)value)
                                        : json_integer(*(const int32_t *)value);
    }
}

static bool is_default(const ProtobufCFieldDescriptor *field, thr_field_values_t values)
{
    static const char zero[sizeof(ProtobufCBinaryData)];
    if (!values.count || field->label == PROTOBUF_C_LABEL_REPEATED ||
        (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF))
        return !values.count;
    if (field->type == PROTOBUF_C_TYPE_STRING)
        return !**(const char *const *)values.items;
    return memcmp(values.items, zero, values.size) == 0;
}

static json_t *from_message(const void *message, bool whole)
{
    const ProtobufCMessageDescriptor *type = ((const ProtobufCMessage *)message)->descriptor;
    json_t *object = json_object();
    for (const ProtobufCFieldDescriptor *field = type->fields;
         field < type->fields + type->n_fields; field++) {
        thr_field_values_t values = thr_field_values(message, field);
        if (is_default(field, values) && (!whole || (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF)))
            continue;
        bool is_list = field->label == PROTOBUF_C_LABEL_REPEATED;
        json_t *value = is_list        ? json_array()
                        : values.count ? from_value(field, values.items, whole)
                                       : json_null();
        for (size_t i = 0; is_list && i < values.count; i++)
            json_array_append_new(value, from_value(field, values.items + i * values.size, whole));
        json_object_set_new(object, field->name, value);
    }
    return object;
}

json_t *thr_json_from(const void *message)
{
    return from_message(message, false);
}

json_t *thr_json_whole(const void *message)
{
    return from_message(message, true);
}

bool thr_json_integer(const json_t *json, int64_t *number)
{
    double real = json_real_value(json);
    bool is_whole_real = json_is_real(json) && real == floor(real) && fabs(real) <= 0x1p53;
    *number = is_whole_real ? (int64_t)real : json_integer_value(json);
    return is_whole_real || json_is_integer(json);
}

static bool to_integer(const ProtobufCFieldDescriptor *field, const json_t *json, void *value)
{
    int64_t number = 0;
    bool is_whole = thr_json_integer(json, &number);
    if (thr_field_size(field) == sizeof(int64_t)) {
        *(int64_t *)value = number;
        return is_whole;
    }
    *(uint32_t *)value = (uint32_t)number;
    return is_whole &&
           (is_unsigned(field->type) ? number == (uint32_t)number : number == (int32_t)number);
}

static bool to_bytes(const json_t *json, ProtobufCBinaryData *bytes, thr_arena_t *arena)
{
    bytes->len = json_array_size(json);
    bytes->data = thr_arena_alloc(arena, bytes->len, 1);
    for (size_t i = 0; i < bytes->len; i++)
        bytes->data[i] = (uint8_t)json_integer_value(json_array_get(json, i));
    return json_is_array(json);
}

static bool to_value(const ProtobufCFieldDescriptor *field, const json_t *json, void *value,
                     thr_arena_t *arena, thr_error_t *error)
{
    switch (field->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
        *(void **)value =
            json_is_object(json) ? thr_json_to(field->descriptor, json, NULL, arena, error) : NULL;
        return *(void **)value || thr_misuse(error, "'%s' must be {...}", field->name);
    case PROTOBUF_C_TYPE_STRING:
        if (!json_is_string(json))
            return thr_misuse(error, "'%s' must be text in quotes", field->name);
        *(char **)value = thr_arena_text(arena, json_string_value(json), json_string_length(json));
        return true;
    case PROTOBUF_C_TYPE_BYTES:
        return to_bytes(json, value, arena) || thr_misuse(error, "'%s' must be [...]", field->name);
    case PROTOBUF_C_TYPE_BOOL:
        *(protobuf_c_boolean *)value = json_is_true(json);
        return json_is_boolean(json) ||
               thr_misuse(error, "'%s' must be true or false", field->name);
    case PROTOBUF_C_TYPE_DOUBLE:
        *(double *)value = json_number_value(json);
        return json_is_number(json) || thr_misuse(error, "'%s' must be a number", field->name);
    case PROTOBUF_C_TYPE_FLOAT:
        *(float *)value = (float)fmin(fmax(json_number_value(json), -FLT_MAX), FLT_MAX);
        return json_is_number(json) || thr_misuse(error, "'%s' must be a number", field->name);
    default:
        return to_integer(field, json, value) ||
               thr_misuse(error, "'%s' must be a whole number within its range", field->name);
    }
}

static bool to_field(char *message, const ProtobufCFieldDescriptor *field, const json_t *json,
                     thr_arena_t *arena, thr_error_t *error)
{
    char *member = message + field->offset, *quantifier = message + field->quantifier_offset;
    if (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF) {
        if (*(uint32_t *)quantifier)
            return thr_misuse(error, "'%s' is a second command; give each a line", field->name);
        *(uint32_t *)quantifier = field->id;
    }
    if (field->label != PROTOBUF_C_LABEL_REPEATED)
        return to_value(field, json, member, arena, error);
    if (!json_is_array(json))
        return thr_misuse(error, "'%s' must be [...]", field->name);
    size_t count = json_array_size(json), size = thr_field_size(field);
    char *items = *(char **)member = thr_arena_alloc(arena, count, size);
    *(size_t *)quantifier = count;
    for (size_t i = 0; i < count; i++)
        if (!to_value(field, json_array_get(json, i), items + i * size, arena, error))
            return false;
    return true;
}

static bool is_among(const char *key, const char *const *keys)
{
    while (keys && *keys && strcmp(*keys, key) != 0)
        keys++;
    return keys && *keys;
}

static bool refuse_key(const ProtobufCMessageDescriptor *type, const char *key, thr_error_t *error)
{
    thr_suggestion_t suggestion = {.typed = key};
    for (unsigned i = 0; i < type->n_fields; i++)
        thr_suggest_offer(&suggestion, type->fields[i].name);
    return thr_misuse(error, "%s has no key '%.100s'; %s", type->short_name, key,
                      type->n_fields ? thr_suggest_advice(&suggestion) : "write {}");
}

void *thr_json_to(const ProtobufCMessageDescriptor *type, const json_t *object,
                  const char *const *ignored, thr_arena_t *arena, thr_error_t *error)
{
    char *message = thr_message_new(arena, type);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach((json_t *)object, key, value)
    {
        if (is_among(key, ignored))
            continue;
        const ProtobufCFieldDescriptor *field =
            protobuf_c_message_descriptor_get_field_by_name(type, key);
        if (!(field ? to_field(message, field, value, arena, error) : refuse_key(type, key, error)))
            return NULL;
    }
    return message;
}
