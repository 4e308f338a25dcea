#include <string.h>
#include <yaml.h>

#include "io/scenario/yaml.h"

enum { LINE_WIDTH = 100, LONGEST_FLOW = 80 };

static int write_bytes(void *bytes, unsigned char *data, size_t size)
{
    thr_bytes_append(bytes, data, size);
    return 1;
}

/* About how many of `room` characters are left after the node is written on one line. */
static int room_after(const thr_node_t *node, int room)
{
    room -= (int)strnlen(node->text, LONGEST_FLOW) + 2;
    for (int32_t i = 0; room >= 0 && i < node->count; i++) {
        const char *key = node->members[i].key;
        room = room_after(node->members[i].value,
                          room - (key ? (int)strnlen(key, LONGEST_FLOW) + 2 : 0));
    }
    return room;
}

static bool is_list_of_points(const thr_node_t *node)
{
    const thr_node_t *first =
        node->kind == THR_NODE_LIST && node->count ? node->members[0].value : NULL;
    return first && first->kind != THR_NODE_MAP && room_after(first, LONGEST_FLOW / 2) >= 0;
}

static void emit_text(yaml_emitter_t *emitter, const char *text)
{
    yaml_event_t event;
    bool may_be_plain = *text && strcmp(text, "~") != 0 && strcasecmp(text, "null") != 0;
    /* A name cut in the middle of a character, or from a file name, need not be UTF-8. */
    if (!yaml_scalar_event_initialize(&event, NULL, NULL, (const yaml_char_t *)text, -1,
                                      may_be_plain, 1, YAML_ANY_SCALAR_STYLE))
        yaml_scalar_event_initialize(&event, NULL, NULL, (const yaml_char_t *)"?", -1, 0, 1,
                                     YAML_ANY_SCALAR_STYLE);
    yaml_emitter_emit(emitter, &event);
}

static void emit(yaml_emitter_t *emitter, const thr_node_t *node, bool is_root)
{
    if (node->kind == THR_NODE_SCALAR) {
        emit_text(emitter, node->text);
        return;
    }
    yaml_event_t event;
    bool flows = !is_root && (room_after(node, LONGEST_FLOW) >= 0 || is_list_of_points(node));
    if (node->kind == THR_NODE_MAP)
        yaml_mapping_start_event_initialize(
            &event, NULL, NULL, 1, flows ? YAML_FLOW_MAPPING_STYLE : YAML_BLOCK_MAPPING_STYLE);
    else
        yaml_sequence_start_event_initialize(
            &event, NULL, NULL, 1, flows ? YAML_FLOW_SEQUENCE_STYLE : YAML_BLOCK_SEQUENCE_STYLE);
    yaml_emitter_emit(emitter, &event);
    for (int32_t i = 0; i < node->count; i++) {
        if (node->kind == THR_NODE_MAP)
            emit_text(emitter, node->members[i].key);
        emit(emitter, node->members[i].value, false);
    }
    if (node->kind == THR_NODE_MAP)
        yaml_mapping_end_event_initialize(&event);
    else
        yaml_sequence_end_event_initialize(&event);
    yaml_emitter_emit(emitter, &event);
}

const char *thr_yaml_print(thr_document_t *document, const thr_node_t *node)
{
    thr_bytes_t bytes = {0};
    yaml_emitter_t emitter;
    yaml_event_t event;
    THR_REQUIRE(yaml_emitter_initialize(&emitter));
    yaml_emitter_set_output(&emitter, write_bytes, &bytes);
    yaml_emitter_set_unicode(&emitter, 1);
    yaml_emitter_set_width(&emitter, LINE_WIDTH);
    yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING);
    yaml_emitter_emit(&emitter, &event);
    yaml_document_start_event_initialize(&event, NULL, NULL, NULL, 1);
    yaml_emitter_emit(&emitter, &event);
    emit(&emitter, node, true);
    yaml_document_end_event_initialize(&event, 1);
    yaml_emitter_emit(&emitter, &event);
    yaml_emitter_flush(&emitter);
    yaml_emitter_delete(&emitter);
    THR_PUSH(bytes, 0);
    const char *text = thr_arena_copy(&document->arena, bytes.items, bytes.count, 1);
    free(bytes.items);
    return text;
}
