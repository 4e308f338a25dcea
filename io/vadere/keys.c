/* Every key of a Vadere file, so that none is passed over in silence. */
#include "base/suggest.h"
#include "base/words.h"
#include "io/vadere/prepare.h"

/* `path` leads from the root through mappings and lists. `keys` are those that are translated, have
 * a warning of their own, or have no effect on how people walk. */
typedef struct {
    const char *path, *keys;
} kind_t;

#define GROUND "scenario.topography"
#define DRAWN "id shape visible "
#define AGENT                                                                                      \
    DRAWN "type radius speedDistributionMean speedDistributionStandardDeviation minimumSpeed "     \
          "maximumSpeed densityDependentSpeed acceleration searchRadius footstepHistorySize "      \
          "footStepsToStore walkingDirectionCalculation walkingDirectionSameIfAngleLessOrEqual "   \
          "angleCalculationType targetOrientationAngleThreshold"
#define ABSORBER "enabled deletionDistance"

static const kind_t kinds[] = {
    {"", "name description release commithash processWriters scenario"},
    {"scenario", "mainModel attributesModel attributesSimulation attributesPsychology topography "
                 "stimulusInfos eventInfos reactionProbabilities attributesStrategy"},
    {"scenario.attributesSimulation",
     "finishTime simTimeStepLength realTimeSimTimeRatio writeSimulationData visualizationEnabled "
     "printFPS digitsPerCoordinate useFixedSeed fixedSeed simulationSeed needsBoundary "
     "useRandomSeed randomSeed useSalientBehavior usePsychologyLayer"},
    {GROUND, "attributes obstacles measurementAreas stairs targets targetChangers absorbingAreas "
             "aerosolClouds droplets sources dynamicElements attributesPedestrian teleporter "
             "attributesCar"},
    {GROUND ".attributes", "bounds boundingBoxWidth bounded referenceCoordinateSystem"},
    {GROUND ".attributesPedestrian", AGENT},
    {GROUND ".obstacles", DRAWN},
    {GROUND ".measurementAreas", DRAWN},
    {GROUND ".stairs", DRAWN "treadCount upwardDirection"},
    {GROUND ".targets", DRAWN
     "absorber waiter leavingSpeed parallelEvents absorbing deletionDistance waitingTime "
     "waitingTimeYellowPhase parallelWaiters individualWaiting startingWithRedLight nextSpeed "
     "waitingBehaviour waitingTimeDistribution distributionParameters"},
    {GROUND ".targets.absorber", ABSORBER},
    {GROUND ".targets.waiter", "enabled distribution individualWaiting"},
    {GROUND ".targetChangers", DRAWN "reachDistance changeAlgorithmType nextTarget "
                                     "probabilityToChangeTarget nextTargetIsPedestrian"},
    {GROUND ".absorbingAreas", DRAWN "absorber deletionDistance"},
    {GROUND ".absorbingAreas.absorber", ABSORBER},
    {GROUND ".sources",
     DRAWN "targetIds spawner groupSizeDistribution interSpawnTimeDistribution spawnDelay "
           "distributionParameters spawnNumber maxSpawnNumberTotal startTime endTime "
           "spawnAtRandomPositions spawnAtGridPositionsCA useFreeSpaceOnly dynamicElementType "
           "attributesPedestrian"},
    {GROUND ".sources.attributesPedestrian", AGENT},
    {GROUND ".sources.spawner",
     "type constraintsElementsMax constraintsTimeStart constraintsTimeEnd eventPositionRandom "
     "eventPositionGridCA eventPositionFreeSpace eventElementCount eventElement distribution"},
    {GROUND ".sources.spawner.eventElement", AGENT},
    {GROUND ".dynamicElements",
     "attributes source targetIds nextTargetListIndex isCurrentTargetAnAgent position velocity "
     "freeFlowSpeed followers idAsTarget isChild isLikelyInjured psychologyStatus healthStatus "
     "infectionStatus groupIds groupSizes agentsInGroup trajectory modelPedestrianMap type "
     "footstepHistory mostImportantEvent salientBehavior mostImportantStimulus selfCategory"},
    {GROUND ".dynamicElements.attributes", AGENT},
};

/* A key in any of those that loses something here if its value is `value`; "[]" is any list that
 * is not empty. */
static const struct {
    const char *keys, *value, *loss;
} losses[] = {
    {"densityDependentSpeed", "true", "speed follows density as the chosen model has it"},
    {"eventPositionRandom spawnAtRandomPositions", "false",
     "people appear anywhere in a source, not in rows from its corner"},
    {"eventPositionFreeSpace useFreeSpaceOnly", "false",
     "people wait for room in a source, and do not appear on top of each other"},
    {"isCurrentTargetAnAgent", "true", "nobody follows another person"},
    {"followers", "[]", "nobody follows another person"},
    {"groupIds", "[]", "people placed by hand walk alone"},
    {"isChild isLikelyInjured", "true", "such people walk like anybody else"},
    {"eventInfos", "[]", "see 'events'"},
    {"useSalientBehavior usePsychologyLayer", "true", "there is no psychology layer"},
};

typedef struct {
    thr_document_t *document;
    thr_map_t warned; /* hashes of the keys */
} checker_t;

static bool is_among(const char *list, const char *key, thr_suggestion_t *suggestion,
                     thr_arena_t *arena)
{
    for (; *list; list = thr_words_rest(list)) {
        size_t length = strcspn(list, " ");
        if (strlen(key) == length && strncasecmp(list, key, length) == 0)
            return true;
        if (suggestion)
            thr_suggest_offer(suggestion, thr_arena_text(arena, list, length));
    }
    return false;
}

static bool is_first(checker_t *self, const char *key)
{
    return (*thr_map_put(&self->warned, thr_hash_text(key)))++ == 0;
}

static void check_member(checker_t *self, const kind_t *kind, const thr_member_t *member)
{
    thr_document_t *document = self->document;
    const thr_node_t *value = member->value;
    thr_where_t where = {value->where.file, member->line};
    bool is_set = value->kind == THR_NODE_SCALAR ? *value->text != '\0' : value->count > 0;
    if (is_set && !is_among(kind->keys, member->key, NULL, NULL) && is_first(self, member->key)) {
        thr_suggestion_t suggestion = {.typed = member->key};
        is_among(kind->keys, member->key, &suggestion, &document->arena);
        thr_document_warn(document, where, "'%.60s' is not known, and is not used; %s", member->key,
                          thr_suggest_advice(&suggestion));
    }
    const char *text = value->kind == THR_NODE_LIST ? "[]" : value->text;
    for (size_t i = 0; is_set && i < THR_COUNT(losses); i++)
        if (is_among(losses[i].keys, member->key, NULL, NULL) &&
            strcasecmp(text, losses[i].value) == 0 && is_first(self, losses[i].loss))
            thr_document_warn(document, where, "'%s' is not carried over: %s", member->key,
                              losses[i].loss);
}

static void check_at(checker_t *self, const kind_t *kind, const thr_node_t *node, const char *path)
{
    if (node && node->kind == THR_NODE_LIST) {
        for (int32_t i = 0; i < node->count; i++)
            check_at(self, kind, node->members[i].value, path);
    } else if (node && *path) {
        size_t length = strcspn(path, ".");
        const char *key = thr_arena_text(&self->document->arena, path, length);
        check_at(self, kind, thr_vadere_at(node, key), path + length + (path[length] != '\0'));
    } else {
        for (int32_t i = 0; node && i < node->count; i++)
            check_member(self, kind, &node->members[i]);
    }
}

void thr_vadere_check_keys(thr_vadere_t *vadere, const thr_node_t *root)
{
    checker_t self = {vadere->document};
    for (size_t i = 0; i < THR_COUNT(kinds); i++)
        check_at(&self, &kinds[i], root, kinds[i].path);
    thr_map_free(&self.warned);
}
