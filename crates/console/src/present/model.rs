//! What stays the same while the console runs: the robot's looks and the scene.

use super::{feet, frame};
use crate::{Event, Options, Tell};
use axum::body::Bytes;
use handhold::{Error, LinkId, Pose, Side, Teleop};
use handhold_robot::Kinematics;
use handhold_robot::description::Solid;
use handhold_robot::spatial::Vec3;
use handhold_scene::Scene;
use serde_json::{Value, json};

pub struct Model {
    /// The first message to each page.
    pub description: Value,
    /// By visual: its triangles in its body's frame, as little-endian `f32`. These are all that is served of any file.
    pub meshes: Vec<Bytes>,
}

impl Model {
    pub fn new(scene: &Scene, options: &Options, tell: Tell) -> Result<Self, Error> {
        let (robot, model, humanoid) = (&scene.robot, scene.robot.model(), scene.robot.humanoid()?);
        let (mut meshes, mut visuals, mut faults) = (Vec::new(), Vec::new(), Vec::new());
        let (mut lacking, mut mesh_files) = (vec![false; model.bodies.len()], 0);
        for (spec, link) in robot.link_specs().iter().zip(&model.links) {
            for shape in &spec.visuals {
                match handhold_import::shape_triangles(robot, shape) {
                    Ok(triangles) => {
                        let place = |corner: &[f32; 3]| link.placement.point(&corner.map(f64::from).into()).data.0[0];
                        let numbers = triangles.as_flattened().iter().flat_map(place);
                        meshes.push(numbers.flat_map(|number| (number as f32).to_le_bytes()).collect());
                        visuals.push(json!({ "body": link.body, "color": shape.color }));
                        mesh_files += usize::from(matches!(shape.solid, Solid::Mesh(..)));
                    }
                    Err(error) => {
                        lacking[link.body] = true;
                        faults.push(error);
                    }
                }
            }
        }
        if let Some(first) = faults.first() {
            let count = faults.len();
            tell(Event::Warning(format!("simple shapes stand in for {count} of the robot's meshes: {first}")));
        }
        if mesh_files == 0 && (visuals.is_empty() || !faults.is_empty()) {
            lacking.fill(true);
        }

        let teleop = Teleop::new(robot, &scene.setup)?;
        let start = Kinematics::new(model, &teleop.state().stance.configuration);
        let list = |vector: Vec3| <[f64; 3]>::from(vector);
        let on = |link: LinkId| &model.links[link.0];
        let bodies = model.bodies.iter().zip(lacking).enumerate().map(|(index, (body, simple))| {
            let torque = (index > 0).then(|| model.joints[body.joint].torque_limit);
            let start = Pose::from(&start.poses[index]);
            json!({ "parent": body.parent, "origin": list(body.placement.origin), "torque": torque, "simple": simple, "start": start })
        });
        let capsules = humanoid.capsules.iter();
        let capsules =
            capsules.map(|one| json!({ "body": one.body, "ends": one.ends.map(list), "radius": one.radius }));
        let feet = humanoid.feet.iter().zip(feet::outlines(robot)).map(|(foot, outline)| {
            let sole: Vec<_> = foot.sole.iter().map(|corner| list(on(foot.link).placement.point(corner))).collect();
            json!({ "body": on(foot.link).body, "sole": sole, "outline": outline })
        });
        let hands = Side::BOTH.map(|side| {
            let hand = &humanoid.hands[side as usize];
            let (link, (shoulder, reach)) = (on(hand.link), humanoid.shoulder_and_reach(model, &start, side as usize));
            json!({
                "body": link.body,
                "tip": list(link.placement.point(&hand.tip)),
                "pointing": list(link.placement.rotation * hand.direction),
                "axis": list(hand.direction),
                "home": teleop.home(side),
                "shoulder": list(shoulder),
                "reach": reach.max(0.1),
            })
        });
        let trunk = [humanoid.chest, humanoid.pelvis]
            .map(|link| json!({ "body": on(link).body, "start": Pose::from(&start.link_pose(model, link)) }));
        let (keyframes, settings) = (&scene.file.operator, &scene.setup.settings);
        let description = json!({
            "scene": scene.name,
            "robot": robot.name(),
            "mass": robot.mass(),
            "warnings": scene.warnings,
            "physics": options.link.kind.is_some(),
            "perceive": options.perceive,
            "video": options.video.as_ref().map(|_| if options.stereo { "stereo" } else { "mono" }),
            "period": settings.period,
            "min_margin": settings.min_margin,
            "load_distance": settings.load_distance,
            "demonstration_ticks": if keyframes.is_empty() { 0 } else { scene.ticks() },
            "bracing_hand": keyframes.iter().find_map(|keyframe| keyframe.load),
            "grasping_hand": keyframes.iter().find_map(|keyframe| keyframe.close),
            "rest_com": teleop.rest_com(),
            "joints": robot.joints().iter().map(|joint| joint.name.as_str()).collect::<Value>(),
            "bodies": bodies.collect::<Value>(),
            "visuals": visuals,
            "capsules": capsules.collect::<Value>(),
            "feet": feet.collect::<Value>(),
            "hands": hands,
            "trunk": trunk,
            "surfaces": scene.setup.surfaces.iter().map(frame::surface).collect::<Value>(),
            "handles": teleop.handles().iter().map(|handle| json!({ "position": handle.position })).collect::<Value>(),
            "object": scene.file.object,
        });
        Ok(Self { description, meshes })
    }
}
