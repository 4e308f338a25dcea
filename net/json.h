/* Protobuf messages as JSON, with the schema's own field names. Defaults are left out. */
#pragma once

#include <jansson.h>

#include "net/message.h"

/** A new reference. Numbers that are not finite become null, and bytes a list of numbers. */
json_t *thr_json_from(const void *message);
/** The same with every field: defaults, [] and null for an absent message. */
json_t *thr_json_whole(const void *message);

/** Takes 3 and 3.0. `json` may be NULL. */
bool thr_json_integer(const json_t *json, int64_t *number);

/** A message in the arena, or NULL. Keys in `ignored`, a list ended by NULL, are passed over. */
void *thr_json_to(const ProtobufCMessageDescriptor *type, const json_t *object,
                  const char *const *ignored, thr_arena_t *arena, thr_error_t *error);
