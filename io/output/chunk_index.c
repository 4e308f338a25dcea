#include "io/output/chunk_index.h"

#include <endian.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

enum { NOWHERE = -1 }; /* HDF5's undefined address */

static int64_t number_at(const uint8_t *bytes, size_t size)
{
    uint64_t number = 0;
    memcpy(&number, bytes, size);
    return (int64_t)le64toh(number);
}

static bool read_at(int descriptor, int64_t offset, void *bytes, size_t size)
{
    return pread(descriptor, bytes, size, offset) == (ssize_t)size;
}

/* ---- The object header ---- */

enum { HEADER_PREFIX = 16, MESSAGE_PREFIX = 8 };
enum { MESSAGE_LAYOUT = 0x08, MESSAGE_CONTINUATION = 0x10 };
enum { LAYOUT_VERSION = 3, LAYOUT_CHUNKED = 2 };

/* Searches a block of messages, and those that continue it. `left` counts messages down. */
static bool find_layout(int descriptor, thr_extent_t block, int64_t *left, int64_t *root)
{
    uint8_t message[MESSAGE_PREFIX + 16];
    const uint8_t *body = message + MESSAGE_PREFIX;
    for (int64_t at = 0; at < block.size && (*left)-- > 0;
         at += MESSAGE_PREFIX + number_at(message + 2, 2)) {
        if (!read_at(descriptor, block.offset + at, message, sizeof message))
            return false;
        int64_t type = number_at(message, 2);
        if (type == MESSAGE_LAYOUT) {
            *root = number_at(body + 3, 8);
            return body[0] == LAYOUT_VERSION && body[1] == LAYOUT_CHUNKED;
        }
        thr_extent_t next = {number_at(body, 8), number_at(body + 8, 8)};
        if (type == MESSAGE_CONTINUATION && find_layout(descriptor, next, left, root))
            return true;
    }
    return false;
}

static bool find_root(hid_t table, int descriptor, int64_t *root)
{
    hobj_ref_t header; /* such a reference is the header's address */
    uint8_t prefix[HEADER_PREFIX];
    if (H5Rcreate(&header, table, ".", H5R_OBJECT, -1) < 0 ||
        !read_at(descriptor, (int64_t)header, prefix, sizeof prefix) || prefix[0] != 1)
        return false;
    int64_t messages = number_at(prefix + 2, 2);
    thr_extent_t block = {(int64_t)header + HEADER_PREFIX, number_at(prefix + 8, 4)};
    return find_layout(descriptor, block, &messages, root);
}

/* ---- The tree ---- */

/* A node is a prefix, then keys and the addresses of children in turn, with a key at each end. */
enum { NODE_PREFIX = 24, KEY = 24, ENTRY = KEY + 8, MOST_CHILDREN = 64 };
enum { NODE_SIZE = NODE_PREFIX + MOST_CHILDREN * ENTRY + KEY };

/* Appending rewrites only the last node of each level. Those before it cost little, and make the
 * copy of the index complete for a result of up to some 90 MB. */
enum { NODES_PER_LEVEL = 32 };

typedef struct {
    int level; /* 0 if the children are chunks */
    int64_t left, first_child, last_child;
} node_t;

static bool read_node(int descriptor, int64_t address, node_t *node)
{
    uint8_t bytes[NODE_SIZE];
    if (!read_at(descriptor, address, bytes, sizeof bytes) || memcmp(bytes, "TREE\1", 5) != 0)
        return false;
    int64_t children = number_at(bytes + 6, 2);
    if (children > MOST_CHILDREN)
        return false;
    const uint8_t *child = bytes + NODE_PREFIX + KEY;
    *node = (node_t){bytes[5], number_at(bytes + 8, 8), NOWHERE, NOWHERE};
    if (children > 0) {
        node->first_child = number_at(child, 8);
        node->last_child = number_at(child + (children - 1) * ENTRY, 8);
    }
    return true;
}

static bool add_level(thr_index_survey_t *survey, int descriptor, int64_t last)
{
    node_t node = {.left = last};
    for (int count = 0; count < NODES_PER_LEVEL && node.left != NOWHERE; count++) {
        THR_PUSH(survey->nodes, (thr_extent_t){node.left, NODE_SIZE});
        if (!read_node(descriptor, node.left, &node))
            return false;
    }
    return true;
}

bool thr_index_survey(thr_index_survey_t *survey, hid_t table, int descriptor)
{
    int64_t root;
    if (!find_root(table, descriptor, &root))
        return false;
    if (root == NOWHERE)
        return true;

    /* Down both edges of the tree at once. */
    node_t first = {.first_child = root}, last = {.last_child = root};
    int above = INT_MAX;
    do {
        if (!add_level(survey, descriptor, last.last_child) ||
            !read_node(descriptor, first.first_child, &first) ||
            !read_node(descriptor, last.last_child, &last) || last.level >= above)
            return false;
        above = last.level;
    } while (last.level > 0);
    if (first.first_child != NOWHERE)
        survey->first_chunk = THR_MIN(survey->first_chunk, first.first_child);
    return true;
}
