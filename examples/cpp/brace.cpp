// Handhold from C++: the region of a stance, the teleoperation tick, and the whole cycle. docs/c.md says how to build it.

#include <handhold.h>

#include <cstdio>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

using Numbers = std::vector<double>;
template <class T>
using Owned = std::unique_ptr<T, void (*)(T *)>;

constexpr double FRICTION = 0.7, PERIOD = 0.002;
constexpr double UP[] = {0, 0, 1}, FORWARD[] = {1, 0, 0}, BACK[] = {-1, 0, 0};
constexpr double WALL[] = {0.5, -0.25, 0.95}, WALL_SIZE[] = {0.5, 0.5};

// Passes a result on, or throws Handhold's reason for its failure.
template <class T>
T check(T result) {
    char why[512];
    if (!result && handhold_error(why, sizeof why)) throw std::runtime_error(why);
    return result;
}

void expect(bool holds, const std::string &claim) {
    if (!holds) throw std::runtime_error("it is not so that " + claim);
}

// The exact region of a G1 on its soles, and the margin's gradient.
void region(const HandholdRobot *robot) {
    Owned<HandholdStance> stance(check(handhold_stance_new(robot)), handhold_stance_free);
    const double sole[][3] = {{-0.05, 0.025, -0.035}, {-0.05, -0.025, -0.035}, {0.12, -0.03, -0.035}, {0.12, 0.03, -0.035}};
    for (const char *foot : {"left_ankle_roll_link", "right_ankle_roll_link"})
        for (const double *corner : sole) check(handhold_stance_add_contact(stance.get(), foot, corner, UP, FRICTION));

    const HandholdRegion *region = check(handhold_stance_solve(stance.get()));
    const double margin = handhold_region_margin(region);
    Numbers vertices(2 * handhold_region_vertex_count(region)), gradient(handhold_robot_joints(robot));
    check(handhold_region_vertices(region, vertices.data(), vertices.size()));
    check(handhold_stance_margin_gradient(stance.get(), gradient.data(), gradient.size()));
    std::printf("region: %zu vertices, margin %.3f m\n", vertices.size() / 2, margin);
    expect(margin > 0.04 && margin < 0.085, "the CoM is well within soles that are 17 cm long");
}

// Brace on a wall, and lean past the toes.
void tick(const HandholdSetup *setup, size_t count) {
    Owned<HandholdTeleop> teleop(check(handhold_teleop_new(setup)), handhold_teleop_free);
    Owned<HandholdInput> input(handhold_input_new(), handhold_input_free);
    const double lean[] = {0.2, 0, 0};
    double base[7], com[3];
    Numbers joints(count), velocity(6 + count);
    check(handhold_input_point(input.get(), HANDHOLD_RIGHT, WALL, FORWARD));
    for (int tick = 0; tick < 6000; tick++) {
        if (tick == 2500) check(handhold_input_request(input.get(), HANDHOLD_RIGHT, HANDHOLD_LOAD));
        if (tick == 3500) check(handhold_input_com(input.get(), lean));
        check(handhold_teleop_tick(teleop.get(), input.get()));
        // Send these to your whole-body controller.
        check(handhold_teleop_configuration(teleop.get(), base, joints.data(), joints.size()));
        check(handhold_teleop_velocity(teleop.get(), velocity.data(), velocity.size()));
    }
    check(handhold_teleop_com(teleop.get(), com));
    const double margin = handhold_region_margin(handhold_teleop_region(teleop.get()));
    std::printf("tick: CoM %.3f m ahead, margin %.3f m\n", com[0], margin);
    expect(handhold_teleop_hand_load(teleop.get(), HANDHOLD_RIGHT) == 1, "the hand is loaded");
    expect(com[0] > 0.2 && margin > 0.035, "the robot leans past its toes, and keeps its margin");
}

// Arm a limp robot, balance it, and lose its readings. The robot here goes wherever a stiff drive tells it to.
void cycle(const HandholdSetup *setup, size_t count) {
    Owned<HandholdCycle> cycle(check(handhold_cycle_new(setup, PERIOD)), handhold_cycle_free);
    Owned<HandholdInput> input(handhold_input_new(), handhold_input_free);
    Numbers positions(count), rates(count), torques(count), stiffness(count);
    const Numbers gyroscope{0, 0, 0}, accelerometer{0, 0, 9.81}, quaternion{0, 0, 0, 1};
    auto give = [&](uint32_t list, const Numbers &from) {
        check(handhold_cycle_observe(cycle.get(), list, from.data(), from.size()));
    };
    auto take = [&](uint32_t list, Numbers &to) { check(handhold_cycle_command(cycle.get(), list, to.data(), count)); };
    auto run = [&](uint32_t order, double seconds, bool heard = true) {
        check(handhold_cycle_order(cycle.get(), order));
        for (double time = 0; time < seconds; time += PERIOD) {
            if (heard) {
                give(HANDHOLD_POSITIONS, positions), give(HANDHOLD_RATES, rates), give(HANDHOLD_TORQUES, torques);
                give(HANDHOLD_GYROSCOPE, gyroscope), give(HANDHOLD_ACCELEROMETER, accelerometer);
                give(HANDHOLD_QUATERNION, quaternion);
            }
            check(handhold_cycle_step(cycle.get(), input.get()));
            if (handhold_cycle_status(cycle.get()) == HANDHOLD_STATUS_WAITING) continue;
            // Send these to your drives, with the rates and the damping.
            take(HANDHOLD_POSITIONS, positions), take(HANDHOLD_TORQUES, torques), take(HANDHOLD_STIFFNESS, stiffness);
        }
        return handhold_cycle_status(cycle.get());
    };
    expect(run(HANDHOLD_WAIT, 0.1) == HANDHOLD_STATUS_WAITING, "it waits");
    expect(run(HANDHOLD_START, 2.1) == HANDHOLD_STATUS_STANDING, "it ramps to its posture");
    expect(run(HANDHOLD_BEGIN, 0.1) == HANDHOLD_STATUS_FOLLOWING && stiffness[0] > 0, "it balances");
    const double margin = handhold_cycle_measured_margin(cycle.get());
    expect(run(HANDHOLD_RESUME, 0.2, false) == HANDHOLD_STATUS_DAMPING && stiffness[0] == 0, "it damps when blind");
    char reason[32];
    check(handhold_cycle_reason(cycle.get(), reason, sizeof reason));
    std::printf("cycle: measured margin %.3f m, and then damping for %s\n", margin, reason);
}

}  // namespace

int main() try {
    Owned<HandholdRobot> robot(check(handhold_robot_open("g1")), handhold_robot_free);
    Owned<HandholdSetup> setup(check(handhold_setup_new(robot.get(), FRICTION, nullptr)), handhold_setup_free);
    check(handhold_setup_add_surface(setup.get(), WALL, BACK, WALL_SIZE, FRICTION));
    region(robot.get());
    tick(setup.get(), handhold_robot_joints(robot.get()));
    cycle(setup.get(), handhold_robot_joints(robot.get()));
} catch (const std::exception &error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
}
