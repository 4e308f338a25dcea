/* The fields of any protobuf message, by its descriptor. */
#pragma once

#include <protobuf-c/protobuf-c.h>
#include <stdbool.h>

typedef struct {
    const char *items;
    size_t count, size;
} thr_field_values_t;

/** Bytes per value in memory. */
size_t thr_field_size(const ProtobufCFieldDescriptor *field);

/** None for an absent message or another case of a oneof, and one for any other single field. */
thr_field_values_t thr_field_values(const ProtobufCMessage *message,
                                    const ProtobufCFieldDescriptor *field);

/** Whether all text is UTF-8 and no number is NaN, nor infinite if `finite`. */
bool thr_fields_are_sound(const ProtobufCMessage *message, bool finite);
