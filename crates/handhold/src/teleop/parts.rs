//! The loop's state: how it is made, read and changed between ticks.

use super::brace::Hand;
use super::footing::{Footing, Planted};
use super::ik::Ik;
use super::ik::collision::{Collisions, MOST_SURFACES};
use super::ik::margin::MarginBound;
use super::ik::strength::Strength;
use super::input::smooth::Follower;
use super::retarget::contact::Leans;
use super::retarget::maximin::Maximin;
use super::retarget::paper::Paper;
use super::retarget::unwind::Unwind;
use super::support::Regions;
use super::{Law, Retarget, Settings, Setup, Side, State, Surface};
use crate::stability::sensitivity::PostureSpace;
use crate::{Gradient, Limiter, Region, Stance};
use handhold_robot::spatial::{Vec3, to_quat};
use handhold_robot::{Error, Kinematics, LinkId, Pose, Robot};

/// The teleoperation loop of one humanoid on two planted feet.
///
/// Call [`Self::tick`] once every [`Settings::period`], and send the state that it returns to your whole-body
/// controller. A tick allocates nothing, cannot panic, has a bounded iteration count, and yields a safe state for any
/// input. The same inputs give the same bits on one machine.
#[derive(Debug)]
pub struct Teleop {
    pub(super) robot: Robot,
    pub(super) settings: Settings,
    pub(super) surfaces: Vec<Surface>,
    pub(super) footing: Footing,
    /// The chest and the pelvis, at rest.
    pub(super) trunk: [Planted; 2],
    pub(super) trunk_links: [LinkId; 2],
    pub(super) rest_com: Vec3,
    pub(super) homes: [Pose; 2],
    pub(super) ticks: u64,
    pub(super) kinematics: Kinematics,
    pub(super) hands: [Hand; 2],
    pub(super) com_goal: Vec3,
    pub(super) com: Follower,
    pub(super) com_velocity: Vec3,
    pub(super) regions: Regions,
    pub(super) previewing: Option<Side>,
    /// By hand: where its shift is heading.
    pub(super) aims: [Vec3; 2],
    pub(super) leans: Leans,
    pub(super) unloading: bool,
    pub(super) gradient: Gradient,
    pub(super) projected: Vec<f64>,
    pub(super) space: PostureSpace,
    /// The ticks until that is refreshed.
    pub(super) refresh_in: u32,
    pub(super) paper: Paper,
    pub(super) maximin: Maximin,
    pub(super) unwind: Unwind,
    pub(super) bound: MarginBound,
    pub(super) strength: Strength,
    pub(super) collisions: Collisions,
    pub(super) ik: Ik,
    pub(super) state: State,
}

impl Teleop {
    /// Stands the robot on its footholds, and makes room for every tick to come. The robot needs a profile.
    pub fn new(robot: &Robot, setup: &Setup) -> Result<Self, Error> {
        let (model, humanoid, settings) = (robot.model(), robot.humanoid()?, setup.settings);
        settings.validate().map_err(|error| error.under("settings"))?;
        let footing = Footing::new(model, humanoid, setup)?;
        let start = setup.start.as_ref().unwrap_or(&footing.rest);
        let (rest, kinematics) = (Kinematics::new(model, &footing.rest), Kinematics::new(model, start));
        let regions = Regions::new(model, &footing.contacts, settings.cone_edges);
        let mut stance = Stance::new(start.clone(), footing.contacts.clone());
        stance.cone_edges = settings.cone_edges;
        stance.contacts.reserve(2);
        stance.loads.reserve(2);
        stance.validate(model)?;
        let trunk_links = [humanoid.chest, humanoid.pelvis];
        let (time, com, margin, sensitivity, mode, hands, nominal, retargeted) = Default::default();
        let (velocity, notices) = (vec![0.0; model.dof()], Vec::with_capacity(32));
        let mut teleop = Self {
            robot: robot.clone(),
            settings,
            surfaces: Vec::with_capacity(MOST_SURFACES),
            trunk: trunk_links.map(|link| model.links[link.0].body).map(|body| Planted::new(body, &rest.poses[body])),
            trunk_links,
            rest_com: rest.com,
            homes: humanoid.hands.map(|hand| {
                let pose = rest.link_pose(model, hand.link);
                Pose::new(pose.point(&hand.tip), to_quat(&pose.rotation))
            }),
            ticks: 0,
            hands: Side::BOTH
                .map(|side| Hand::new(side, humanoid.hands[side as usize], model, [&rest, &kinematics], &settings)),
            com_goal: kinematics.com,
            com: Follower::at(kinematics.com),
            com_velocity: Vec3::zeros(),
            previewing: None,
            aims: [Vec3::zeros(); 2],
            leans: Leans::new(),
            unloading: false,
            gradient: Gradient::new(model, regions.size.contacts),
            projected: vec![0.0; model.dof()],
            space: PostureSpace::new(model, 4),
            refresh_in: 0,
            paper: Paper::new(model),
            maximin: Maximin::new(model),
            unwind: Unwind::new(model.joints.len()),
            bound: MarginBound::new(),
            strength: Strength::new(model, &footing.feet),
            collisions: Collisions::new(model, humanoid, &kinematics, &settings),
            ik: Ik::new(model),
            state: State {
                time,
                stance,
                velocity,
                com,
                margin,
                sensitivity,
                mode,
                hands,
                nominal,
                retargeted,
                notices,
            },
            footing,
            kinematics,
            regions,
        };
        teleop.set_surfaces(&setup.surfaces)?;
        teleop.report();
        Ok(teleop)
    }

    /// The state that the last tick returned, or the first one.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// The region of that state.
    pub fn region(&self) -> &Region {
        &self.regions.present.region
    }

    /// The region that the robot would have if the hand that is nearest to a surface were braced where it is.
    pub fn preview(&self) -> Option<(Side, &Region)> {
        self.previewing.map(|side| (side, &self.regions.preview.region))
    }

    /// Reports what bounds the region's nearest edge. It allocates nothing.
    pub fn limited_by(&self, report: impl FnMut(Limiter)) {
        self.regions.present.limiters(report);
    }

    /// A hand's tip and orientation at rest.
    pub fn home(&self, side: Side) -> Pose {
        self.homes[side as usize]
    }

    /// The CoM at rest, from which [`Input::com`](crate::Input::com) is measured.
    pub fn rest_com(&self) -> [f64; 3] {
        self.rest_com.into()
    }

    /// The robot.
    pub fn robot(&self) -> &Robot {
        &self.robot
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Switches retargeting. The robot passes smoothly from one kind to the other.
    pub fn set_retargeting(&mut self, retarget: Retarget, law: Law) {
        (self.settings.retarget, self.settings.law) = (retarget, law);
    }

    /// The surfaces.
    pub fn surfaces(&self) -> &[Surface] {
        &self.surfaces
    }

    /// Replaces the surfaces with up to 64 others, with no allocation. A loaded hand stays where it is.
    pub fn set_surfaces(&mut self, surfaces: &[Surface]) -> Result<(), Error> {
        if surfaces.len() > MOST_SURFACES {
            return Err(Error::at("surfaces", format_args!("there are more than {MOST_SURFACES}")));
        }
        self.surfaces.clear();
        self.surfaces.extend(surfaces);
        self.collisions.forget_surfaces();
        Ok(())
    }
}
