/* The file as a whole, and its ground: bounds, obstacles, stairs and measuring areas. */
#include "io/vadere/vadere.h"

#include <ctype.h>
#include <jansson.h>
#include <string.h>

#include "io/scenario/screens.h"
#include "io/scenario/yaml.h"
#include "io/text/text.h"
#include "io/vadere/prepare.h"

#define LONGEST_RUN 1e9 /* s */

void thr_vadere_each(thr_vadere_t *vadere, const char *list,
                     void (*add)(thr_vadere_t *vadere, const thr_node_t *element))
{
    const thr_node_t *elements = thr_vadere_list(vadere, vadere->topography, list);
    for (int32_t i = 0; i < elements->count && vadere->error->status == THR_OK; i++)
        add(vadere, elements->members[i].value);
}

static void add_obstacle(thr_vadere_t *vadere, const thr_node_t *obstacle)
{
    *thr_vadere_add(vadere, "obstacles", NULL, obstacle->where) =
        *thr_vadere_shape(vadere, obstacle, NULL);
}

static thr_node_t *add_region(thr_vadere_t *vadere, const char *section, const char *noun,
                              const thr_node_t *element)
{
    thr_node_t *shape = thr_vadere_shape(vadere, element, NULL);
    const char *name =
        thr_arena_print(&vadere->document->arena, "%s %s", noun, thr_vadere_id(element));
    thr_node_t *entry = thr_vadere_add(vadere, section, name, element->where);
    thr_node_set(vadere->document, entry, "area", shape);
    return entry;
}

static void add_measuring_area(thr_vadere_t *vadere, const thr_node_t *area)
{
    add_region(vadere, "measure", "area", area);
}

static void add_stair(thr_vadere_t *vadere, const thr_node_t *stair)
{
    thr_node_t *entry = add_region(vadere, "stairs", "stair", stair);
    thr_node_set(vadere->document, entry, "up",
                 thr_node_point(vadere->document, stair->where,
                                thr_vadere_point(vadere, stair, "upwardDirection")));
    thr_document_warn(vadere->document, stair->where,
                      "the treads of stair %s are not carried over; it is walked at stair_speed_up "
                      "and stair_speed_down",
                      thr_vadere_id(stair));
}

static void put_ground(thr_vadere_t *vadere)
{
    thr_document_t *document = vadere->document;
    const thr_node_t *attributes = thr_vadere_at(vadere->topography, "attributes");
    vadere->bounds = thr_vadere_rectangle(vadere, thr_vadere_at(attributes, "bounds"));
    if (thr_vadere_is_true(attributes, "bounded"))
        vadere->bounds = thr_box_grown(
            vadere->bounds, -thr_vadere_number(vadere, attributes, "boundingBoxWidth", NULL, 0.5));
    thr_node_set(document, document->root, "area",
                 thr_vadere_box(vadere, vadere->bounds,
                                (attributes ? attributes : vadere->topography)->where));
    thr_vadere_repair(vadere);
    thr_vadere_each(vadere, "obstacles", add_obstacle);
    thr_vadere_each(vadere, "stairs", add_stair);
    thr_vadere_each(vadere, "measurementAreas", add_measuring_area);

    const thr_node_t *system = thr_vadere_at(attributes, "referenceCoordinateSystem");
    if (thr_vadere_at(system, "translation") &&
        thr_length(thr_vadere_point(vadere, system, "translation")) > 0)
        thr_document_warn(
            document, system->where,
            "the coordinate system is not carried over; results are in the file's own "
            "coordinates, without its translation");
    else if (thr_vadere_at(system, "epsgCode"))
        thr_node_set(document, document->root, "crs", thr_vadere_at(system, "epsgCode"));
}

static void put_model(thr_vadere_t *vadere, const thr_node_t *scenario, const char *chosen)
{
    thr_document_t *document = vadere->document;
    const thr_node_t *main_model = thr_vadere_at(scenario, "mainModel");
    const char *model = thr_vadere_class_is(scenario, "mainModel", "SocialForce") ? "social_force"
                        : thr_vadere_class_is(scenario, "mainModel", "Reynolds")  ? "steering"
                        : thr_vadere_class_is(scenario, "mainModel", "CellularAutomaton")
                            ? "cellular"
                            : NULL;
    if (chosen || model)
        thr_node_set(document, document->root, "model",
                     chosen ? thr_node_text(document, (thr_where_t){"--model"}, chosen)
                            : thr_node_text(document, scenario->where, model));
    if (!main_model)
        return;
    const char *dot = strrchr(main_model->text, '.');
    thr_document_warn(
        document, main_model->where,
        "%.80s, its parameters and its time step are not carried over; people move by %s",
        dot ? dot + 1 : main_model->text,
        chosen  ? chosen
        : model ? model
                : "the default model");
}

static void name_losses(thr_vadere_t *vadere, const thr_node_t *root)
{
    static const char *const paths[][2] = {
        {"processWriters.processors", "output processors (see 'measure' and throng report)"},
        {"scenario.stimulusInfos", "stimuli (see 'events')"},
        {"scenario.attributesStrategy.arguments", "the strategy model"},
        {"scenario.topography.teleporter", "the teleporter (see 'periodic')"},
        {"scenario.topography.aerosolClouds", "aerosol clouds"},
        {"scenario.topography.droplets", "droplets"},
    };
    for (size_t i = 0; i < THR_COUNT(paths); i++) {
        const thr_node_t *node = thr_vadere_at(root, paths[i][0]);
        if (node && node->count > 0)
            thr_document_warn(vadere->document, node->where, "not carried over: %s", paths[i][1]);
    }
    const thr_node_t *psychology = thr_vadere_at(root, "scenario.attributesPsychology");
    if (thr_vadere_is_true(psychology, "usePsychologyLayer"))
        thr_document_warn(vadere->document, psychology->where,
                          "not carried over: the psychology layer");
}

/* In an evacuation, finishTime is a guard that was chosen to suit another model's flows. */
static void extend_limit(thr_vadere_t *vadere, const thr_node_t *simulation)
{
    enum { FACTOR = 3 };
    const thr_node_t *finish = thr_vadere_at(simulation, "finishTime");
    if (!finish || vadere->has_endless_source)
        return;
    thr_vadere_put_number(vadere, vadere->document->root, "duration",
                          fmin(FACTOR * vadere->finish_time, LONGEST_RUN));
    thr_document_warn(vadere->document, finish->where,
                      "the time limit is %d times finishTime, since people may need longer than in "
                      "Vadere; --duration %g keeps it",
                      FACTOR, vadere->finish_time);
}

static bool translate(thr_document_t *document, const thr_node_t *root, const char *model,
                      thr_error_t *error)
{
    const thr_node_t *scenario = thr_vadere_at(root, "scenario");
    const thr_node_t *simulation = thr_vadere_at(scenario, "attributesSimulation");
    thr_vadere_t vadere = {document, error, thr_vadere_at(scenario, "topography")};
    if (!vadere.topography)
        return thr_refuse(error, root->where,
                          "there is no 'scenario' with a 'topography'; is it a Vadere scenario?");
    document->root = thr_node_map(document, root->where);
    thr_vadere_put_number(&vadere, document->root, "throng", THR_SCENARIO_VERSION);
    if (thr_vadere_at(root, "name"))
        thr_node_set(document, document->root, "title", thr_vadere_at(root, "name"));
    vadere.finish_time =
        fmin(thr_vadere_number(&vadere, simulation, "finishTime", NULL, 500), LONGEST_RUN);
    thr_vadere_put_number(&vadere, document->root, "duration", vadere.finish_time);
    if (thr_vadere_is_true(simulation, "useFixedSeed") && thr_vadere_at(simulation, "fixedSeed"))
        thr_node_set(document, document->root, "seed", thr_vadere_at(simulation, "fixedSeed"));
    put_model(&vadere, scenario, model);
    thr_vadere_check_keys(&vadere, root);
    thr_vadere_settle_groups(&vadere, scenario);
    put_ground(&vadere);
    thr_vadere_targets(&vadere);
    thr_vadere_people(&vadere);
    extend_limit(&vadere, simulation);
    name_losses(&vadere, root);
    return error->status == THR_OK;
}

/* What JSON allows and libyaml does not: tabs before the first brace, and escaped surrogates. */
static void suit_libyaml(char *text)
{
    for (char *at = text; *at; at++) {
        if (*at == '\t')
            *at = ' ';
        if (*at != '\\' || !at[1])
            continue;
        at++;
        if (at[0] == 'u' && tolower(at[1]) == 'd' && at[2] > '7')
            at[1] = at[2] = at[3] = 'f', at[4] = 'd'; /* the replacement character */
    }
}

/* Vadere's parser allows comments as in Java. Their line ends stay, so that lines count alike. */
static void blank_comments(char *text)
{
    bool in_string = false;
    for (char *at = text; *at; at++) {
        if (in_string && *at == '\\' && at[1])
            at++;
        else if (*at == '"')
            in_string = !in_string;
        if (in_string || *at != '/')
            continue;
        const char *close = at[1] == '*' ? strstr(at + 2, "*/") : NULL;
        if (at[1] != '/' && !close)
            return; /* for the parser to refuse */
        const char *end = close ? close + 2 : at + strcspn(at, "\n");
        for (char *blank = at; blank < end; blank++)
            *blank = *blank == '\n' ? '\n' : ' ';
    }
}

/* Jansson judges the syntax, but keeps no lines. JSON is also YAML, whose reader does. */
static bool read_vadere(thr_document_t *document, const thr_read_options_t *options,
                        thr_error_t *error)
{
    char *text = thr_text_take(document->path, (thr_where_t){0}, &thr_intake_json, error);
    if (!text)
        return false;
    blank_comments(text);
    json_error_t fault;
    json_t *json = json_loads(text, JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, &fault);
    const thr_node_t *root = NULL;
    if (json) {
        suit_libyaml(text);
        root = thr_yaml_parse(document, text, document->path, error);
    } else {
        thr_error_set(error, THR_BAD_INPUT, (thr_where_t){document->path, fault.line},
                      "not valid JSON: %s; correct it there", fault.text);
    }
    json_decref(json);
    free(text);
    return root && translate(document, root, options->model, error);
}

const thr_format_t thr_format_vadere = {".scenario", read_vadere};
