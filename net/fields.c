#include "net/fields.h"

#include <math.h>

#include "net/utf8.h"

size_t thr_field_size(const ProtobufCFieldDescriptor *field)
{
    switch (field->type) {
    case PROTOBUF_C_TYPE_INT64:
    case PROTOBUF_C_TYPE_SINT64:
    case PROTOBUF_C_TYPE_SFIXED64:
    case PROTOBUF_C_TYPE_UINT64:
    case PROTOBUF_C_TYPE_FIXED64:
    case PROTOBUF_C_TYPE_DOUBLE:
        return sizeof(int64_t);
    case PROTOBUF_C_TYPE_BYTES:
        return sizeof(ProtobufCBinaryData);
    case PROTOBUF_C_TYPE_STRING:
    case PROTOBUF_C_TYPE_MESSAGE:
        return sizeof(void *);
    default:
        return sizeof(int32_t);
    }
}

thr_field_values_t thr_field_values(const ProtobufCMessage *message,
                                    const ProtobufCFieldDescriptor *field)
{
    const char *member = (const char *)message + field->offset;
    const char *quantifier = (const char *)message + field->quantifier_offset;
    size_t size = thr_field_size(field);
    if (field->label == PROTOBUF_C_LABEL_REPEATED)
        return (thr_field_values_t){*(const char *const *)member, *(const size_t *)quantifier,
                                    size};
    if ((field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF) && *(const uint32_t *)quantifier != field->id)
        return (thr_field_values_t){0};
    if (field->type == PROTOBUF_C_TYPE_MESSAGE && !*(const void *const *)member)
        return (thr_field_values_t){0};
    return (thr_field_values_t){member, 1, size};
}

static bool is_sound_number(double number, bool finite)
{
    return finite ? isfinite(number) : !isnan(number);
}

static bool are_sound(ProtobufCType type, thr_field_values_t values, bool finite)
{
    bool sound = true;
    if (type == PROTOBUF_C_TYPE_DOUBLE)
        for (size_t i = 0; i < values.count; i++)
            sound &= is_sound_number(((const double *)values.items)[i], finite);
    if (type == PROTOBUF_C_TYPE_FLOAT)
        for (size_t i = 0; i < values.count; i++)
            sound &= is_sound_number(((const float *)values.items)[i], finite);
    if (type == PROTOBUF_C_TYPE_STRING)
        for (size_t i = 0; i < values.count; i++)
            sound &= thr_is_utf8(((const char *const *)values.items)[i]);
    if (type == PROTOBUF_C_TYPE_MESSAGE)
        for (size_t i = 0; i < values.count; i++)
            sound &= thr_fields_are_sound(((ProtobufCMessage *const *)values.items)[i], finite);
    return sound;
}

bool thr_fields_are_sound(const ProtobufCMessage *message, bool finite)
{
    for (unsigned i = 0; i < message->descriptor->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &message->descriptor->fields[i];
        if (!are_sound(field->type, thr_field_values(message, field), finite))
            return false;
    }
    return true;
}
