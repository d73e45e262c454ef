// What the C++ example leaves out: the header as plain C, the other functions and constants, and bad arguments.

#include <assert.h>
#include <handhold.h>
#include <math.h>
#include <string.h>

enum { JOINTS = 29, ELBOW = 18 };
static char text[256];

static bool says(const char *words) { return handhold_error(text, sizeof text) && strstr(text, words); }

static void check_stance(const HandholdRobot *robot) {
    const double up[] = {0, 0, 1}, zero[] = {0, 0, 0}, corners[][3] = {{-0.05, 0, -0.035}, {0.12, 0, -0.035}};
    const double step = 1e-6;
    double base[7], joints[JOINTS], gradient[JOINTS];
    HandholdStance *stance = handhold_stance_new(robot);
    assert(!handhold_stance_add_contact(stance, "left_foot", zero, up, 0.7) && says("left_foot"));
    assert(handhold_stance_add_contact(stance, "pelvis", zero, zero, 0.7));
    assert(!handhold_stance_solve(stance) && says("contacts[0].normal") && handhold_stance_clear_contacts(stance));
    assert(handhold_stance_solve(stance) && isnan(handhold_region_margin(handhold_stance_solve(stance))));
    assert(!handhold_stance_margin_gradient(stance, gradient, JOINTS) && says("no area"));
    for (int corner = 0; corner < 4; corner++) {
        const char *foot = corner < 2 ? "left_ankle_roll_link" : "right_ankle_roll_link";
        assert(handhold_stance_add_contact(stance, foot, corners[corner % 2], up, 0.7));
    }
    const double margin = handhold_region_margin(handhold_stance_solve(stance));
    assert(handhold_stance_margin_gradient(stance, gradient, JOINTS) && fabs(gradient[ELBOW]) > 1e-4);
    assert(handhold_robot_standing(robot, base, joints, JOINTS));
    joints[ELBOW] += step;
    assert(!handhold_stance_place(stance, base, joints, JOINTS - 1) && says("is 28, and must be 29"));
    assert(handhold_stance_place(stance, base, joints, JOINTS));
    assert(fabs((handhold_region_margin(handhold_stance_solve(stance)) - margin) / step - gradient[ELBOW]) < 1e-6);
    handhold_stance_free(stance);
}

static void check_tick(const HandholdSetup *setup, HandholdInput *input) {
    HandholdTeleop *teleop = handhold_teleop_new(setup);
    assert(!handhold_input_home(input, 2) && says("side") && !handhold_input_request(input, HANDHOLD_LEFT, 9));
    assert(handhold_input_request(input, HANDHOLD_LEFT, HANDHOLD_LOAD) && handhold_teleop_tick(teleop, input));
    assert(handhold_teleop_notice(teleop, 0, text, sizeof text) && !strcmp(text, "refused"));
    assert(handhold_input_home(input, HANDHOLD_LEFT) && handhold_teleop_tick(teleop, input));
    assert(handhold_teleop_notices(teleop) == 0 && !handhold_teleop_notice(teleop, 0, text, sizeof text));
    assert(handhold_input_hold(input, true) && handhold_teleop_tick(teleop, input) && handhold_input_hold(input, false));
    assert(handhold_teleop_notice(teleop, 0, text, sizeof text) && !strcmp(text, "held"));
    assert(!handhold_teleop_tick(teleop, NULL) && says("NULL") && !handhold_teleop_velocity(teleop, NULL, JOINTS + 6));
    handhold_teleop_free(teleop);
}

// Steps a new cycle once, at rest, with an order, a temperature, and the first `lists` of a reading.
static uint32_t status_after(const HandholdSetup *setup, HandholdInput *input, uint32_t order, double heat, int lists) {
    HandholdCycle *cycle = handhold_cycle_new(setup, 0.002);
    double base[7], positions[JOINTS], zeros[JOINTS] = {0}, heats[JOINTS] = {heat}, gravity[] = {0, 0, 9.81};
    assert(handhold_teleop_configuration(handhold_cycle_teleop(cycle), base, positions, JOINTS));
    const double *values[] = {positions, zeros, zeros, zeros, gravity, base + 3, heats};
    const size_t counts[] = {JOINTS, JOINTS, JOINTS, 3, 3, 4, JOINTS};
    assert(handhold_cycle_order(cycle, order) && !handhold_cycle_observe(cycle, HANDHOLD_STIFFNESS, zeros, JOINTS));
    for (int step = 0; step < 20; step++) {
        for (int list = 0; list < lists; list++) assert(handhold_cycle_observe(cycle, list, values[list], counts[list]));
        assert(handhold_cycle_step(cycle, input));
    }
    assert(handhold_cycle_command(cycle, HANDHOLD_DAMPING, zeros, JOINTS) && zeros[0] > 0);
    assert(!handhold_cycle_command(cycle, HANDHOLD_GYROSCOPE, zeros, 3) && handhold_cycle_reason(cycle, text, sizeof text));
    const uint32_t status = handhold_cycle_status(cycle);
    handhold_cycle_free(cycle);
    return status;
}

int main(void) {
    assert(!handhold_robot_open("g2") && says("g2") && !handhold_robot_open(NULL) && handhold_robot_joints(NULL) == 0);
    HandholdRobot *robot = handhold_robot_open("g1");
    assert(handhold_robot_joint_name(robot, ELBOW, text, 11) && !strcmp(text, "left_elbow"));
    assert(!handhold_robot_joint_name(robot, JOINTS, text, sizeof text) && !handhold_robot_joint_name(robot, 0, text, 0));
    assert(!handhold_setup_new(robot, 0.7, "{\"min_margn\": 1}") && says("min_margn") && !handhold_setup_new(robot, 0.7, "{"));
    check_stance(robot);
    HandholdSetup *setup = handhold_setup_new(robot, 0.7, "{\"max_temperature\": 100}");
    handhold_robot_free(robot);
    HandholdInput *input = handhold_input_new();
    check_tick(setup, input);
    assert(!handhold_cycle_new(setup, 0.0025) && says("period"));
    assert(status_after(setup, input, HANDHOLD_RESUME, 40, 7) == HANDHOLD_STATUS_FOLLOWING && !strcmp(text, ""));
    assert(status_after(setup, input, HANDHOLD_RESUME, 105, 7) == HANDHOLD_STATUS_DAMPING && !strcmp(text, "overheated"));
    assert(status_after(setup, input, HANDHOLD_RESUME, 40, 5) == HANDHOLD_STATUS_HOLDING && !strcmp(text, "stale_robot"));
    assert(status_after(setup, input, HANDHOLD_STOP, 40, 6) == HANDHOLD_STATUS_HOLDING && !strcmp(text, "stopped"));
    assert(status_after(setup, input, HANDHOLD_DAMP, 40, 6) == HANDHOLD_STATUS_DAMPING && !strcmp(text, "stopped"));
    handhold_input_free(input), handhold_setup_free(setup), handhold_cycle_free(NULL);
}
