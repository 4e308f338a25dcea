#include "sim/geometry/walls.h"

#include "sim/geometry/wall_search.h"

enum { LEAF_WALLS = 4 };

/* Nodes are in depth-first order, so a node's first child follows it. */
struct thr_wall_node {
    thr_box_t box;
    int32_t first, count; /* in `order` */
    int32_t second_child; /* 0 in a leaf */
};

static void add_wall(thr_walls_t *walls, thr_vec_t a, thr_vec_t b, thr_wall_style_t style)
{
    int32_t index = (int32_t)walls->list.count;
    if (a.x != b.x || a.y != b.y)
        THR_PUSH(walls->list, (thr_wall_t){a, b, index - 1, index + 1, style});
}

void thr_walls_add(thr_walls_t *walls, const thr_vec_t *points, int32_t count,
                   thr_chain_form_t form, thr_wall_style_t style)
{
    int32_t first = (int32_t)walls->list.count;
    for (int32_t i = 0; i + 1 < count; i++)
        add_wall(walls, points[i], points[i + 1], style);
    if (form == THR_CHAIN_RING && count > 1)
        add_wall(walls, points[count - 1], points[0], style);
    for (int32_t i = count - 1; form == THR_CHAIN_FENCE && i > 0; i--)
        add_wall(walls, points[i], points[i - 1], style);
    int32_t last = (int32_t)walls->list.count - 1;
    if (last < first)
        return;
    walls->list.items[first].previous = form == THR_CHAIN_OPEN ? -1 : last;
    walls->list.items[last].next = form == THR_CHAIN_OPEN ? -1 : first;
}

typedef struct {
    const thr_wall_t *list;
    bool by_x;
} sorting_t;

static int compare_middles(const void *left, const void *right, void *context)
{
    const sorting_t *sorting = context;
    int32_t i = *(const int32_t *)left;
    int32_t j = *(const int32_t *)right;
    thr_vec_t p = thr_add(sorting->list[i].a, sorting->list[i].b);
    thr_vec_t q = thr_add(sorting->list[j].a, sorting->list[j].b);
    int order = sorting->by_x ? THR_ORDER(p.x, q.x) : THR_ORDER(p.y, q.y);
    return order ? order : THR_ORDER(i, j);
}

static void build(thr_walls_t *walls, int32_t first, int32_t count)
{
    thr_box_t box = THR_EMPTY_BOX;
    thr_box_t middles = THR_EMPTY_BOX;
    for (int32_t i = first; i < first + count; i++) {
        const thr_wall_t *wall = &walls->list.items[walls->order[i]];
        box = thr_box_with(thr_box_with(box, wall->a), wall->b);
        middles = thr_box_with(middles, thr_add(wall->a, wall->b));
    }
    size_t index = walls->nodes.count;
    THR_PUSH(walls->nodes, (struct thr_wall_node){box, first, count, 0});
    if (count <= LEAF_WALLS)
        return;
    thr_vec_t spread = thr_sub(middles.max, middles.min);
    sorting_t sorting = {walls->list.items, spread.x > spread.y};
    qsort_r(walls->order + first, (size_t)count, sizeof(int32_t), compare_middles, &sorting);
    build(walls, first, count / 2);
    walls->nodes.items[index].second_child = (int32_t)walls->nodes.count;
    build(walls, first + count / 2, count - count / 2);
}

void thr_walls_index(thr_walls_t *walls)
{
    walls->order = thr_realloc(walls->order, walls->list.count, sizeof *walls->order);
    for (size_t i = 0; i < walls->list.count; i++)
        walls->order[i] = (int32_t)i;
    walls->nodes.count = 0;
    build(walls, 0, (int32_t)walls->list.count);
    walls->bounds = walls->nodes.items[0].box;
}

void thr_walls_free(thr_walls_t *walls)
{
    free(walls->list.items);
    free(walls->nodes.items);
    free(walls->order);
    *walls = (thr_walls_t){0};
}

/* A depth-first walk over the leaves whose box meets a box. */
typedef struct {
    int32_t stack[THR_WALL_TREE_DEPTH];
    int depth;
} search_t;

static const struct thr_wall_node *next_leaf(const thr_walls_t *walls, search_t *search,
                                             thr_box_t box)
{
    while (search->depth > 0) {
        int32_t index = search->stack[--search->depth];
        const struct thr_wall_node *node = &walls->nodes.items[index];
        if (!thr_boxes_meet(node->box, box))
            continue;
        if (!node->second_child)
            return node;
        search->stack[search->depth++] = node->second_child;
        search->stack[search->depth++] = index + 1;
    }
    return NULL;
}

static thr_box_t box_of(thr_vec_t a, thr_vec_t b)
{
    return thr_box_with((thr_box_t){a, a}, b);
}

void thr_walls_in_box(const thr_walls_t *walls, thr_box_t box, thr_indices_t *found)
{
    search_t search = {.depth = walls->list.count > 0};
    for (const struct thr_wall_node *leaf; (leaf = next_leaf(walls, &search, box));) {
        for (int32_t i = leaf->first; i < leaf->first + leaf->count; i++) {
            const thr_wall_t *wall = &walls->list.items[walls->order[i]];
            if (thr_boxes_meet(box_of(wall->a, wall->b), box))
                THR_PUSH(*found, walls->order[i]);
        }
    }
}

static bool crosses_front(const thr_wall_t *wall, thr_vec_t from, thr_vec_t to)
{
    thr_vec_t way = thr_sub(to, from);
    return thr_wall_faces(wall, from) && !thr_wall_faces(wall, to) &&
           thr_cross(thr_sub(wall->a, from), way) <= 0 &&
           thr_cross(way, thr_sub(wall->b, from)) <= 0;
}

bool thr_walls_block(const thr_walls_t *walls, thr_vec_t from, thr_vec_t to,
                     const thr_wall_filter_t *filter)
{
    search_t search = {.depth = walls->list.count > 0};
    thr_box_t box = box_of(from, to);
    for (const struct thr_wall_node *leaf; (leaf = next_leaf(walls, &search, box));) {
        for (int32_t i = leaf->first; i < leaf->first + leaf->count; i++) {
            const thr_wall_t *wall = &walls->list.items[walls->order[i]];
            if (crosses_front(wall, from, to) && thr_wall_counts(wall, filter))
                return true;
        }
    }
    return false;
}

static double gap_squared(thr_box_t box, thr_vec_t p)
{
    thr_vec_t gap = {p.x - thr_clamp(p.x, box.min.x, box.max.x),
                     p.y - thr_clamp(p.y, box.min.y, box.max.y)};
    return thr_dot(gap, gap);
}

/* Squared distances, in and out. */
static double nearest_below(const thr_walls_t *walls, int32_t index, thr_vec_t p, double best,
                            const thr_wall_filter_t *filter)
{
    const struct thr_wall_node *node = &walls->nodes.items[index];
    if (!node->second_child) {
        for (int32_t i = node->first; i < node->first + node->count; i++) {
            const thr_wall_t *wall = &walls->list.items[walls->order[i]];
            thr_vec_t gap = thr_sub(thr_segment_nearest(wall->a, wall->b, p), p);
            if (thr_dot(gap, gap) < best && thr_wall_counts(wall, filter))
                best = thr_dot(gap, gap);
        }
        return best;
    }
    int32_t children[2] = {index + 1, node->second_child};
    double gaps[2] = {gap_squared(walls->nodes.items[children[0]].box, p),
                      gap_squared(walls->nodes.items[children[1]].box, p)};
    int nearer = gaps[1] < gaps[0];
    if (gaps[nearer] < best)
        best = nearest_below(walls, children[nearer], p, best, filter);
    if (gaps[!nearer] < best)
        best = nearest_below(walls, children[!nearer], p, best, filter);
    return best;
}

double thr_walls_distance(const thr_walls_t *walls, thr_vec_t p, double limit,
                          const thr_wall_filter_t *filter)
{
    if (walls->list.count == 0)
        return limit;
    double best = nearest_below(walls, 0, p, limit * limit, filter);
    return best < limit * limit ? sqrt(best) : limit;
}

static void begin_search(thr_wall_search_t *search, const thr_walls_t *walls, thr_box_t box,
                         thr_vec_t origin)
{
    search->walls = walls;
    search->box = box;
    search->origin = origin;
    search->sides = search->at = search->end = search->stack[0] = 0;
    search->depth = walls->list.count > 0;
}

static void add_side(thr_wall_search_t *search, thr_vec_t normal, double limit)
{
    search->normals[search->sides] = normal;
    search->limits[search->sides++] = limit;
}

void thr_wall_search_line(thr_wall_search_t *search, const thr_walls_t *walls, thr_vec_t a,
                          thr_vec_t b, double margin)
{
    begin_search(search, walls, thr_box_grown(box_of(a, b), margin), a);
    thr_vec_t left = {a.y - b.y, b.x - a.x};
    double limit = (margin + 1e-6) * (fabs(left.x) + fabs(left.y));
    add_side(search, left, limit);
    add_side(search, thr_scale(left, -1), limit);
}

void thr_wall_search_triangle(thr_wall_search_t *search, const thr_walls_t *walls,
                              const thr_vec_t corners[3])
{
    thr_vec_t origin = corners[0];
    begin_search(search, walls, thr_box_with(box_of(origin, corners[1]), corners[2]), origin);
    double turn = thr_cross(thr_sub(corners[1], origin), thr_sub(corners[2], origin)) > 0 ? 1 : -1;
    for (int i = 0; i < 3; i++) {
        thr_vec_t along = thr_sub(corners[(i + 1) % 3], corners[i]);
        thr_vec_t out = {turn * along.y, -turn * along.x};
        add_side(search, out, thr_dot(out, thr_sub(corners[i], origin)) + 1e-6);
    }
}

static inline bool is_searched(const thr_wall_search_t *search, const thr_box_t *box)
{
    if (!thr_boxes_meet(*box, search->box))
        return false;
    thr_vec_t low = thr_sub(box->min, search->origin), high = thr_sub(box->max, search->origin);
    bool is = true;
    for (int i = 0; i < search->sides; i++) {
        thr_vec_t normal = search->normals[i];
        is &= THR_MIN(normal.x * low.x, normal.x * high.x) +
                  THR_MIN(normal.y * low.y, normal.y * high.y) <=
              search->limits[i];
    }
    return is;
}

const thr_wall_t *thr_wall_search_next(thr_wall_search_t *search)
{
    const thr_walls_t *walls = search->walls;
    while (search->at == search->end) {
        if (search->depth == 0)
            return NULL;
        const struct thr_wall_node *node = &walls->nodes.items[search->stack[--search->depth]];
        for (; is_searched(search, &node->box); node++) {
            if (!node->second_child) {
                search->at = node->first;
                search->end = node->first + node->count;
                break;
            }
            search->stack[search->depth++] = node->second_child;
        }
    }
    return &walls->list.items[walls->order[search->at++]];
}
