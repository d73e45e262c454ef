//! Finds the surfaces for the loop in depth data: a simulated camera's, or any cloud.
//!
//! Everything here is slow and allocates, so a live loop runs it on another thread.

use crate::scene::Scene;
use crate::surfaces::{NEAR, isometry, usable};
use handhold::{Error, LinkId, Pose, Robot, Stance, Surface, Teleop};
use handhold_planes::{Camera, CameraSettings, Capsule, Cloud, Extractor, Shape, Tracker};
use handhold_robot::Kinematics;
use handhold_robot::spatial::{Mat3, Transform, Vec3, from_rpy};

/// The time between the simulated camera's frames, in seconds.
pub const FRAME_PERIOD: f64 = 0.1;
/// The D455's lowest resolution at its full field of view.
const IMAGE: (usize, usize) = (424, 240);
/// A view shows at most about this many points.
const SHOWN_POINTS: usize = 12_000;

/// What was seen, in the world.
#[derive(Clone, Debug, Default)]
pub struct View {
    /// For [`Session::see`](handhold_runtime::Session::see). The floor is left out, since the loop knows it.
    pub surfaces: Vec<Surface>,
    /// An even sample of the cloud.
    pub points: Vec<[f32; 3]>,
    /// By point: red, green and blue.
    pub colors: Vec<[u8; 3]>,
    /// By point: its planar region in this frame, or `u32::MAX` for none.
    pub labels: Vec<u32>,
}

/// A depth camera on the chest, and the tracking of what it or another sensor sees.
#[derive(Debug)]
pub struct Perceiver {
    robot: Robot,
    friction: f64,
    floor: f64,
    chest: LinkId,
    /// The optical frame in the chest's.
    mount: Transform,
    world: Vec<Shape>,
    camera: Camera,
    extractor: Extractor,
    tracker: Tracker,
    kinematics: Kinematics,
    view: View,
}

impl Perceiver {
    /// Mounts the scene's camera.
    pub fn new(scene: &Scene) -> Result<Self, Error> {
        let (robot, humanoid, spec) = (&scene.robot, scene.robot.humanoid()?, scene.file.camera);
        let start = Teleop::new(robot, &scene.setup)?.state().stance.clone();
        let kinematics = Kinematics::new(robot.model(), &start.configuration);
        let chest = kinematics.link_pose(robot.model(), humanoid.chest);
        let faces = humanoid
            .capsules
            .iter()
            .flat_map(|capsule| capsule.segment(&kinematics).map(|end| end + Vec3::x() * (capsule.radius + 0.01)));
        let eye = faces.max_by(|a, b| a.z.total_cmp(&b.z)).unwrap_or(chest.origin + Vec3::z() * 0.4)
            + Vec3::from(spec.offset);
        let optical =
            from_rpy(spec.rpy_deg.map(f64::to_radians)) * Mat3::from_columns(&[-Vec3::y(), -Vec3::z(), Vec3::x()]);
        let heights = start
            .contacts
            .iter()
            .map(|contact| kinematics.link_point(robot.model(), contact.link, &contact.point.into()).z);
        let floor = heights.fold(f64::INFINITY, f64::min);

        let mut world = vec![Shape::Rectangle {
            center: Vec3::z() * floor,
            half_axes: [Vec3::x() * 4.0, Vec3::y() * 4.0],
            color: [120, 126, 136],
        }];
        world.extend(scene.setup.surfaces.iter().take(scene.file.surfaces.len()).map(|panel| {
            let corners: Vec<Vec3> = panel.corners().map(Vec3::from).collect();
            let half_axes = [0.5 * (corners[1] - corners[0]), 0.5 * (corners[2] - corners[1])];
            Shape::Rectangle { center: 0.5 * (corners[0] + corners[2]), half_axes, color: [214, 170, 110] }
        }));
        world.extend(scene.file.object.map(|object| {
            let ends = [-0.04, 0.04].map(|rise| Vec3::from(object.position) + Vec3::z() * rise);
            Shape::Capsule { capsule: Capsule { ends, radius: 0.03 }, color: [200, 60, 50] }
        }));
        let mut settings = CameraSettings::default();
        (settings.width, settings.height) = IMAGE;
        Ok(Self {
            robot: robot.clone(),
            friction: scene.setup.friction,
            floor,
            chest: humanoid.chest,
            mount: Transform { rotation: chest.rotation.transpose() * optical, origin: chest.local(&eye) },
            world,
            camera: Camera::new(settings).map_err(Error::new)?,
            extractor: Extractor::default(),
            tracker: Tracker::default(),
            kinematics,
            view: View::default(),
        })
    }

    /// Takes a frame of the simulated camera, with the robot in this stance.
    pub fn look(&mut self, stance: &Stance) -> &View {
        let body = self.pose(stance).into_iter().map(|capsule| Shape::Capsule { capsule, color: [190, 196, 206] });
        let shapes: Vec<Shape> = self.world.iter().copied().chain(body).collect();
        let sensor = Pose::from(&(&self.kinematics.link_pose(self.robot.model(), self.chest) * &self.mount));
        let cloud = self.camera.render(&shapes, &isometry(&sensor));
        self.see_cloud(&cloud, sensor, stance)
    }

    /// Takes a cloud in the axes of a sensor at this pose in the world, with the robot in this stance.
    pub fn see_cloud(&mut self, cloud: &Cloud, sensor: Pose, stance: &Stance) -> &View {
        let (to_world, body) = (isometry(&sensor), self.pose(stance));
        let body: Vec<Capsule> = body.iter().map(|capsule| capsule.transformed(&to_world.inverse())).collect();
        let planes = self.extractor.extract(cloud, &body);
        let touches = |surface: &&handhold_planes::Surface| {
            stance.contacts.iter().any(|contact| {
                let point = self.kinematics.link_point(self.robot.model(), contact.link, &contact.point.into());
                (handhold_robot::distance::nearest_on_polygon(&surface.polygon, &surface.normal, &point) - point).norm()
                    < NEAR
            })
        };
        let touched: Vec<u32> = self.tracker.surfaces().iter().filter(touches).map(|surface| surface.id).collect();
        self.tracker.freeze(&touched);
        self.view.surfaces = usable(self.tracker.update(&planes, &to_world), self.floor, self.friction);

        let View { points, colors, labels, .. } = &mut self.view;
        (*points, *colors, *labels) = Default::default();
        let step = (cloud.points().len() / SHOWN_POINTS) | 1;
        for (index, point) in cloud
            .points()
            .iter()
            .enumerate()
            .step_by(step)
            .filter(|(_, point)| point.iter().all(|value| value.is_finite()))
        {
            points.push((to_world * nalgebra::Point3::from(point.map(f64::from))).cast::<f32>().into());
            colors.push(cloud.colors().map_or([170; 3], |colors| colors[index]));
            labels.push(self.extractor.labels().get(index).copied().unwrap_or(u32::MAX));
        }
        &self.view
    }

    /// Moves the robot, and returns its capsules.
    fn pose(&mut self, stance: &Stance) -> Vec<Capsule> {
        if stance.configuration.is_sound(self.robot.joints().len()) {
            self.kinematics.update(self.robot.model(), &stance.configuration);
        }
        let capsules = self.robot.humanoid().map_or(&[][..], |humanoid| &humanoid.capsules);
        capsules
            .iter()
            .map(|capsule| Capsule { ends: capsule.segment(&self.kinematics), radius: capsule.radius })
            .collect()
    }
}
