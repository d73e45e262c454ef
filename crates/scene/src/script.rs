//! The scripted operator: keyframes, eased into one input for each tick.

use crate::file::{HandKey, Keyframe, LONGEST, Place, SceneFile};
use handhold::{Error, Input, Pose, Request, Side, Target, Teleop, Walk};
use handhold_robot::check;
use handhold_robot::spatial::{Quat, Vec3, swing_between, turn_between};

#[derive(Clone, Copy, Debug)]
struct Waypoint {
    target: Target,
    position: Vec3,
    direction: Vec3,
    orientation: Option<Quat>,
}

/// Values by time, in order, from time 0.
#[derive(Clone, Debug)]
struct Channel<T>(Vec<(f64, T)>);

impl<T> Channel<T> {
    /// The last value reached and, unless it is the end, the next one with the eased share of the way to it.
    fn at(&self, time: f64) -> (&T, Option<(&T, f64)>) {
        let next = self.0.partition_point(|(start, _)| *start <= time).max(1);
        let (start, from) = &self.0[next - 1];
        let toward = self.0.get(next).map(|(end, to)| (to, (time - start) / (end - start)));
        (from, toward.map(|(to, share)| (to, share * share * (3.0 - 2.0 * share))))
    }
}

/// A scene's operator. It keeps no state, so it can be asked for any tick.
#[derive(Clone, Debug)]
pub struct Script {
    period: f64,
    idle: Input,
    hands: [Channel<Waypoint>; 2],
    com: Channel<Vec3>,
    /// By hand: its requests by tick, in order, no two in one tick.
    requests: [Vec<(u64, Request)>; 2],
    /// The same of the feet.
    walks: Vec<(u64, Walk)>,
    /// By hand: the way that it points, in its link's frame.
    axes: [Vec3; 2],
}

impl Script {
    pub(crate) fn new(file: &SceneFile, teleop: &Teleop) -> Result<Self, Error> {
        let axes = teleop.robot().humanoid()?.hands.map(|hand| hand.direction);
        let mut operator = Self {
            period: teleop.settings().period,
            idle: Input::default(),
            hands: homes(teleop, &axes).map(|home| Channel(vec![(0.0, home)])),
            com: Channel(vec![(0.0, Vec3::zeros())]),
            requests: Default::default(),
            walks: Vec::new(),
            axes,
        };
        (operator.idle.hands[0].role, operator.idle.hands[1].role) = (file.roles.left, file.roles.right);
        let mut keyframes: Vec<_> = file.operator.iter().enumerate().collect();
        keyframes.sort_by(|(_, a), (_, b)| a.time.total_cmp(&b.time));
        for (index, keyframe) in keyframes {
            operator.add(keyframe, &axes).map_err(|error| error.under(format_args!("operator[{index}]")))?;
        }
        Ok(operator)
    }

    fn add(&mut self, keyframe: &Keyframe, axes: &[Vec3; 2]) -> Result<(), Error> {
        let time = keyframe.time;
        check::within("time", time, 0.0, LONGEST)?;
        for (side, key) in Side::BOTH.into_iter().zip([keyframe.left_hand, keyframe.right_hand]) {
            let (Some(HandKey(place)), channel) = (key, &mut self.hands[side as usize].0) else { continue };
            let waypoint = place.map_or(Ok(channel[0].1), |place| Waypoint::new(place, &axes[side as usize]));
            channel.push((time, waypoint.map_err(|error| error.under(format_args!("{side}_hand")))?));
        }
        if let Some(com) = keyframe.com {
            check::finite("com", &com)?;
            self.com.0.push((time, com.into()));
        }
        if let Some(step) = keyframe.step {
            check::finite("step.position", &step.position).and(check::finite("step.yaw_deg", &[step.yaw_deg]))?;
        }
        if let Some(walk) = keyframe.walk {
            check::finite("walk.position", &walk.position).and(check::finite("walk.yaw_deg", &[walk.yaw_deg]))?;
        }
        let to = keyframe.walk.map(|walk| Walk::To { position: walk.position, yaw_deg: walk.yaw_deg });
        keyframe
            .step
            .map(Walk::Step)
            .into_iter()
            .chain(to)
            .for_each(|walk| schedule(&mut self.walks, time / self.period, walk));
        let Keyframe { open, unload, load, close, .. } = *keyframe;
        for (side, request) in
            [(open, Request::Open), (unload, Request::Unload), (load, Request::Load), (close, Request::Close)]
        {
            let Some(requests) = side.map(|side| &mut self.requests[side as usize]) else { continue };
            schedule(requests, time / self.period, request);
        }
        Ok(())
    }

    /// The input for the tick that starts after this many others, for a robot that has not walked.
    pub fn input(&self, tick: u64) -> Input {
        self.input_from(tick, self.hands.each_ref().map(|channel| channel.0[0].1))
    }

    /// The same for a loop whose hands' homes have moved with its feet. It allocates nothing.
    pub fn input_for(&self, tick: u64, teleop: &Teleop) -> Input {
        self.input_from(tick, homes(teleop, &self.axes))
    }

    fn input_from(&self, tick: u64, homes: [Waypoint; 2]) -> Input {
        let (time, mut input) = (tick as f64 * self.period, self.idle);
        for (((hand, channel), requests), home) in
            input.hands.iter_mut().zip(&self.hands).zip(&self.requests).zip(homes)
        {
            let now = |waypoint: &Waypoint| if waypoint.target == Target::Home { home } else { *waypoint };
            let (from, toward) = channel.at(time);
            hand.target = toward.map_or(from.target, |(to, share)| now(from).toward(&now(to), share));
            hand.request = due(requests, tick);
        }
        let (from, toward) = self.com.at(time);
        input.com = toward.map_or(*from, |(to, share)| from.lerp(to, share)).into();
        input.walk = due(&self.walks, tick);
        input
    }
}

fn homes(teleop: &Teleop, axes: &[Vec3; 2]) -> [Waypoint; 2] {
    Side::BOTH.map(|side| Waypoint { target: Target::Home, ..Waypoint::at(teleop.home(side), &axes[side as usize]) })
}

/// Adds a command at a tick, or at the first one after the last command.
fn schedule<T>(commands: &mut Vec<(u64, T)>, tick: f64, command: T) {
    commands.push(((tick.round() as u64).max(commands.last().map_or(0, |(last, _)| last + 1)), command));
}

fn due<T: Copy>(commands: &[(u64, T)], tick: u64) -> Option<T> {
    commands.binary_search_by_key(&tick, |&(tick, _)| tick).ok().map(|found| commands[found].1)
}

impl Waypoint {
    fn at(pose: Pose, axis: &Vec3) -> Self {
        let (position, orientation) = (pose.position.into(), pose.rotation());
        Self { target: Target::Pose(pose), position, direction: orientation * axis, orientation: Some(orientation) }
    }

    fn new(Place { position, direction, quaternion_xyzw }: Place, axis: &Vec3) -> Result<Self, Error> {
        check::finite("position", &position)?;
        match (direction, quaternion_xyzw) {
            (Some(direction), None) => {
                let direction = check::direction("direction", direction)?;
                let target = Target::Pointing { position, direction: direction.into() };
                Ok(Self { target, position: position.into(), direction, orientation: None })
            }
            (None, Some(quaternion_xyzw)) => {
                let pose = Pose { position, quaternion_xyzw };
                pose.validate().map(|()| Self::at(pose, axis))
            }
            _ => Err(Error::new("needs either `direction` or `quaternion_xyzw`, and not both")),
        }
    }

    fn toward(&self, to: &Self, share: f64) -> Target {
        let position = self.position.lerp(&to.position, share);
        match (self.orientation, to.orientation) {
            _ if self.target == to.target => self.target,
            (Some(from), Some(to)) => {
                Target::Pose(Pose::new(position, Quat::from_scaled_axis(turn_between(&from, &to) * share) * from))
            }
            _ => {
                let direction =
                    Quat::from_scaled_axis(swing_between(&self.direction, &to.direction) * share) * self.direction;
                Target::Pointing { position: position.into(), direction: direction.into() }
            }
        }
    }
}
