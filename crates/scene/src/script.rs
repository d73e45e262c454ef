//! The scripted operator: keyframes, eased into one input for each tick.

use crate::file::{HandKey, Keyframe, LONGEST, Place, SceneFile};
use handhold::{Error, Input, Pose, Request, Side, Target, Teleop};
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
}

impl Script {
    pub(crate) fn new(file: &SceneFile, teleop: &Teleop) -> Result<Self, Error> {
        let axes = teleop.robot().humanoid()?.hands.map(|hand| hand.direction);
        let homes = Side::BOTH
            .map(|side| Waypoint { target: Target::Home, ..Waypoint::at(teleop.home(side), &axes[side as usize]) });
        let mut operator = Self {
            period: teleop.settings().period,
            idle: Input::default(),
            hands: homes.map(|home| Channel(vec![(0.0, home)])),
            com: Channel(vec![(0.0, Vec3::zeros())]),
            requests: Default::default(),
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
        let Keyframe { open, unload, load, close, .. } = *keyframe;
        for (side, request) in
            [(open, Request::Open), (unload, Request::Unload), (load, Request::Load), (close, Request::Close)]
        {
            let Some(requests) = side.map(|side| &mut self.requests[side as usize]) else { continue };
            let tick = ((time / self.period).round() as u64).max(requests.last().map_or(0, |(last, _)| last + 1));
            requests.push((tick, request));
        }
        Ok(())
    }

    /// The input for the tick that starts after this many others. It allocates nothing.
    pub fn input(&self, tick: u64) -> Input {
        let (time, mut input) = (tick as f64 * self.period, self.idle);
        for ((hand, channel), requests) in input.hands.iter_mut().zip(&self.hands).zip(&self.requests) {
            let (from, toward) = channel.at(time);
            hand.target = toward.map_or(from.target, |(to, share)| from.toward(to, share));
            hand.request = requests.binary_search_by_key(&tick, |&(tick, _)| tick).ok().map(|found| requests[found].1);
        }
        let (from, toward) = self.com.at(time);
        input.com = toward.map_or(*from, |(to, share)| from.lerp(to, share)).into();
        input
    }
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
