/* The Menge reader: what it makes of each tag, what it forgives and what it refuses. */
#include "io/scenario/yaml.h"
#include "tests/support/suite.h"

#define PROFILE "<AgentProfile name='p'/>"
#define GROUP(generator)                                                                           \
    "<AgentGroup><ProfileSelector type='const' name='p'/><StateSelector type='const' "             \
    "name='A'/>" generator "</AgentGroup>"
#define ONE_AGENT GROUP("<Generator type='explicit'><Agent p_x='1' p_y='2'/></Generator>")
#define SCENE(inside) "<Experiment>" inside "</Experiment>"
#define PLAIN_SCENE SCENE(PROFILE ONE_AGENT)
#define BEHAVIOR(inside) "<BFSM><State name='B' final='1'/>" inside "</BFSM>"
#define STATE_A(inside) "<State name='A' final='0'>" inside "</State>"
#define PLAIN_BEHAVIOR BEHAVIOR(STATE_A(""))
#define A_TO_B(inside) BEHAVIOR(STATE_A("") "<Transition from='A' to='B'>" inside "</Transition>")

static const char *write_project(const char *scene, const char *behavior)
{
    static const char project[] = "<Project scene='s.xml' behavior='.\\b.xml' model='helbing'/>";
    thr_test_file("s.xml", scene, strlen(scene));
    thr_test_file("b.xml", behavior, strlen(behavior));
    return thr_test_file("p.xml", project, strlen(project));
}

/** Whether `node` has all that `part` has. */
static bool includes(const thr_node_t *node, const thr_node_t *part)
{
    if (!node || node->kind != part->kind)
        return false;
    if (part->kind == THR_NODE_SCALAR)
        return strcmp(node->text, part->text) == 0;
    bool is_list = part->kind == THR_NODE_LIST;
    bool same = !is_list || node->count == part->count;
    for (int32_t i = 0; same && i < part->count; i++)
        same = includes(is_list ? node->members[i].value : thr_node_get(node, part->members[i].key),
                        part->members[i].value);
    return same;
}

/** Whether the project builds, and its translation includes the YAML. */
static bool reads_as(const char *scene, const char *behavior, const char *yaml)
{
    thr_document_t document = {0};
    thr_error_t error = {0};
    bool ok = thr_document_read(&document, write_project(scene, behavior), NULL, &error);
    if (ok && !includes(document.root, thr_yaml_parse(&document, yaml, "expected", &error))) {
        printf("\n%s\nlacks %s\n", thr_yaml_print(&document, document.root), yaml);
        ok = false;
    }
    if (ok)
        thr_scenario_free(thr_scenario_build(&document, &error));
    thr_document_free(&document);
    printf("%s", error.text);
    return ok && error.status == THR_OK;
}

/** Whether the error, or else the first warning, has `part` in it. */
static bool says(const char *scene, const char *behavior, thr_status_t status, const char *part)
{
    thr_error_t error = {0};
    thr_scenario_t *scenario = thr_scenario_load(write_project(scene, behavior), &error);
    const char *text = !scenario                  ? error.text
                       : scenario->warnings.count ? scenario->warnings.items[0]
                                                  : "nothing";
    bool ok = error.status == status && strstr(text, part);
    if (!ok)
        printf("\n'%s' lacks '%s'\n", text, part);
    thr_scenario_free(scenario);
    return ok;
}

static void loose_xml_is_read(void)
{
    static const char *const scenes[] = {
        "\n <?xml verion='1.0' encoding='UTF-16'?>" PLAIN_SCENE " view=\"x\" <<",
        "<!-- a -- b --->" SCENE("// R&D > all" PROFILE "<![CDATA[<a>]]>" ONE_AGENT),
        "<!DOCTYPE Experiment SYSTEM 'absent.dtd'>" PLAIN_SCENE,
        SCENE(PROFILE GROUP("<Generator type = explicit note='a&b <\"c\">'>"
                            "<Agent p_x=\"1.\"p_y=+2/></Generator>")),
    };
    for (size_t i = 0; i < THR_COUNT(scenes); i++)
        CU_ASSERT(reads_as(scenes[i], PLAIN_BEHAVIOR, "crowds: [{at: [[1, 2]]}]"));
}

static void entities_and_deep_nesting_are_refused(void)
{
    CU_ASSERT(says("<!DOCTYPE e [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]>" PLAIN_SCENE,
                   PLAIN_BEHAVIOR, THR_BAD_INPUT, "s.xml:1: entities"));
    CU_ASSERT(says("\n<!DOCTYPE e [<!ENTITY a SYSTEM 'b.xml'>]>" SCENE("&a;"), PLAIN_BEHAVIOR,
                   THR_BAD_INPUT, "s.xml:2: entities"));
    char deep[3001] = "";
    for (int i = 0; i < 3000; i++)
        deep[i] = "<a>"[i % 3];
    CU_ASSERT(says(deep, PLAIN_BEHAVIOR, THR_BAD_INPUT, "nested"));
}

static void profiles_inherit_and_distribute(void)
{
    CU_ASSERT(
        reads_as(SCENE("<Common time_step='.05' friction='7'/><Helbing agent_scale='3'/>"
                       "<AgentProfile name='base'><Common r='.3' obstacleSet='6'>"
                       "<Property name='pref_speed' dist='n' mean='1' stddev='.5'/></Common>"
                       "<ORCA tau='junk'/><VelModifier type='scale' scale='2'/></AgentProfile>"
                       "<AgentProfile name='p' inherits='base'><Helbing mass='60' r='.4'>"
                       "<Property name='max_neighbors' dist='u' min='2' max='4.7'/></Helbing>"
                       "<VelModifier type='scale' scale='3'/></AgentProfile>" ONE_AGENT),
                 PLAIN_BEHAVIOR,
                 "dt: 0.05\nfps: 20\nmodel: {social_force: {agent_scale: 3, friction: 7}}\n"
                 "profiles:\n  base: {radius: 0.3, mass: 80, modifiers: [{scale_speed: 2}]}\n"
                 "  p: {radius: 0.4, mass: 60, wall_mask: 6, max_neighbors: {integers: [2, 4]},\n"
                 "      speed: {normal: [1, 0.5], min: 0, max: 2.5, clamp: true},\n"
                 "      modifiers: [{scale_speed: 2}, {scale_speed: 3}]}"));
}

static void states_keep_their_meaning(void)
{
    CU_ASSERT(reads_as(
        PLAIN_SCENE,
        BEHAVIOR(STATE_A("<GoalSelector type='shared' state_name='C'/>"
                         "<VelComponent type='const' x='1' y='2'/>"
                         "<Action type='add_obstacle' operand='4' exit_reset='0'/>"
                         "<Action type='scale_property' property='max_angle_vel' dist='c' "
                         "value='2'/>"
                         "<Action type='teleport' dist='u' min_x='1' max_x='1' min_y='0' "
                         "max_y='2'/>") "<State name='C' final='0'><GoalSelector type='random' "
                                        "goal_set='1'/></State>"
                                        "<State name='D' final='0'>"
                                        "<GoalSelector type='offset' dist='c' x_value='3' "
                                        "y_value='4'/></State>"
                                        "<GoalSet id='1'><Goal type='OBB' id='5' x='1' y='2' "
                                        "width='3' height='4' angle='5'"
                                        " capacity='2'/></GoalSet><GoalSet id='01'><Goal "
                                        "type='point' id='6' x='0' y='0'/>"
                                        "<Goal type='point' id='7' x='0' y='0' "
                                        "capacity='0'/></GoalSet>"),
        "goals: {set1_goal5: {area: {box: [1, 2, 4, 6], angle: 5}, capacity: 2}}\nstates:\n"
        "  A: {goal: {random: [set1_goal5, set1_goal6]}, remember: C, planner: {velocity: [1, "
        "2]},\n"
        "      actions: [{add_walls: {classes: 4, undo: false}},\n"
        "                {scale: {property: max_turn, value: 2, undo: true}},\n"
        "                {teleport: 'LINESTRING (1 0, 1 2)'}]}\n"
        "  C: {remember: C, planner: stand}\n  D: {goal: {offset: [3, 4]}}"));
}

static void transitions_keep_their_meaning(void)
{
    CU_ASSERT(reads_as(
        PLAIN_SCENE,
        BEHAVIOR(
            STATE_A("") "<Transition from='A, B' to='B'><Target type='return'/>"
                        "<Condition type='or'>"
                        "<Condition type='circle' inside='0' center_x='1' center_y='2' radius='3'/>"
                        "<Condition type='timer' per_agent='0' dist='u' min='1' max='2'/>"
                        "</Condition></Transition>"),
        "states:\n  A: {transitions: [{target: back}]}\n"
        "  B: {transitions: [{when: {any: [{outside: {circle: [1, 2], radius: 3}},\n"
        "                                  {common_timer: {uniform: [1, 2]}}]}}]}"));
}

static void events_keep_their_meaning(void)
{
    CU_ASSERT(reads_as(
        PLAIN_SCENE,
        BEHAVIOR(
            STATE_A("") "<EventSystem conservative='0'><Event name='e'>"
                        "<Trigger type='state_population' name='t' state='A' "
                        "behavior='while_lower' threshold='3'/>"
                        "<Response effect='go' target='one'/><Response effect='lost' target='one'/>"
                        "<Response effect='go' target='rest'/></Event>"
                        "<Target type='agent_id' name='one' id='0'/>"
                        "<Target type='named_state_member' name='rest' state='B' is_member='0'/>"
                        "<Effect type='change_state' name='go' state='B' force_reentry='1'/>"
                        "<Effect type='change_state' name='lost' state='Z'/></EventSystem>"),
        "events:\n"
        "  e: {when: {count: {of: {in_state: A}, test: below, threshold: 3}}, who: {ids: 0},\n"
        "      do: [{change_state: {to: B, reenter: true}}]}\n"
        "  e_2: {when: {after: e}, who: {not: {in_state: B}}}"));
}

static void faults_are_named_with_their_line(void)
{
    static const char *const cases[][3] = {
        {"", PLAIN_BEHAVIOR, "s.xml:1: there is no XML tag"},
        {PLAIN_BEHAVIOR, PLAIN_BEHAVIOR, "starts with <BFSM>"},
        {SCENE("<!--\n-->\n<Common>\n"), PLAIN_BEHAVIOR,
         "s.xml:4: <Common> of line 3 is not closed"},
        {SCENE(PROFILE), PLAIN_BEHAVIOR, "no agents"},
        {SCENE(PROFILE "\n" PROFILE), PLAIN_BEHAVIOR, "s.xml:2: there is already"},
        {SCENE("<AgentProfile name='p'>\n<Common r='-1'/></AgentProfile>" ONE_AGENT),
         PLAIN_BEHAVIOR, "s.xml:2: "},
        {SCENE(PROFILE GROUP("<Generator type='explicit'><Agent p_x='nan' p_y='0'/></Generator>")),
         PLAIN_BEHAVIOR, "p_x=\"nan\" is out of range"},
        {PLAIN_SCENE, BEHAVIOR("\n<state/>"), "b.xml:2: <state> does not belong"},
        {PLAIN_SCENE, A_TO_B("\n<Condition type='timmer'/>"), "b.xml:2: <Condition> has no type"},
        {PLAIN_SCENE, A_TO_B("<Condition type='timer' dist='c' value='1'/>"), "add per_agent="},
        {PLAIN_SCENE, A_TO_B(""), "has no <Condition>"},
        {PLAIN_SCENE, BEHAVIOR(STATE_A("<GoalSelector type='explicit' goal_set='1' goal='2'/>")),
         "no goal 2 in goal set 1"},
        {PLAIN_SCENE, BEHAVIOR(STATE_A("<GoalSelector type='shared' state_name='A'/>")),
         "itself shared"},
        {PLAIN_SCENE, BEHAVIOR(STATE_A("\n<VelModifier type='formation' file_name='f.txt'/>")),
         "f.txt:3: "},
    };
    thr_test_file("f.txt", "1\n0 0 1\n1 1 x", 13);
    for (size_t i = 0; i < THR_COUNT(cases); i++)
        CU_ASSERT(says(cases[i][0], cases[i][1], THR_BAD_INPUT, cases[i][2]));
}

#define TRIANGLE(x)                                                                                \
    "<ObstacleSet type='explicit' class='1'><Obstacle closed='1'><Vertex p_x='0' p_y='0'/>"        \
    "<Vertex p_x='0' p_y='9'/><Vertex p_x='" x "' p_y='0'/></Obstacle></ObstacleSet>"

static void likely_slips_are_warned_of(void)
{
    CU_ASSERT(
        says(SCENE("<AgentProfile name='p'><Common pref_speed='1,3'/></AgentProfile>" ONE_AGENT),
             PLAIN_BEHAVIOR, THR_OK, "is read as 1, as in Menge; write a decimal point"));
    CU_ASSERT(says(PLAIN_SCENE, BEHAVIOR("<State name='A' final='true'/>"), THR_OK, "write 1"));
    CU_ASSERT(says(SCENE(PROFILE ONE_AGENT TRIANGLE("1")), PLAIN_BEHAVIOR, THR_OK, "clockwise"));
    CU_ASSERT(says(SCENE(PROFILE ONE_AGENT TRIANGLE("9")), PLAIN_BEHAVIOR, THR_OK, "nothing"));
    CU_ASSERT(says(SCENE(PROFILE ONE_AGENT TRIANGLE("-1")), PLAIN_BEHAVIOR, THR_OK, "nothing"));
}

THR_TEST_MAIN(TEST(loose_xml_is_read), TEST(entities_and_deep_nesting_are_refused),
              TEST(profiles_inherit_and_distribute), TEST(states_keep_their_meaning),
              TEST(transitions_keep_their_meaning), TEST(events_keep_their_meaning),
              TEST(faults_are_named_with_their_line), TEST(likely_slips_are_warned_of))
