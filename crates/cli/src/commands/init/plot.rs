//! A drafted profile over the robot's shapes: the whole robot twice, and each sole and hand close up.

use super::raster;
use crate::svg::{self, COLORS, Chart};
use handhold::{Error, LinkId, Robot};
use handhold_robot::spatial::{Mat3, Vec3, tangents};
use handhold_robot::{Humanoid, Kinematics};

const WHOLE: [f64; 2] = [440.0, 780.0];
const CLOSE: [f64; 2] = [380.0, 260.0];

struct Picture<'a> {
    robot: &'a Robot,
    humanoid: &'a Humanoid,
    at: Kinematics,
    /// In the world, each with its body.
    triangles: Vec<(usize, [Vec3; 3])>,
}

/// Coordinates in centimetres from an origin: to the right, up, and toward the viewer.
struct View(Vec3, Mat3);

impl View {
    fn new(origin: Vec3, right: Vec3, up: Vec3) -> Self {
        Self(origin, Mat3::from_columns(&[right, up, right.cross(&up)]))
    }

    fn deep(&self, point: &Vec3) -> Vec3 {
        self.1.tr_mul(&(point - self.0)) * 100.0
    }

    fn flat(&self, point: &Vec3) -> [f64; 2] {
        self.deep(point).xy().into()
    }
}

pub fn draw(robot: &Robot) -> Result<String, Error> {
    let at = Kinematics::new(robot.model(), &robot.standing());
    let mut triangles = Vec::new();
    for (index, (spec, link)) in robot.link_specs().iter().zip(&robot.model().links).enumerate() {
        let pose = at.link_pose(robot.model(), LinkId(index));
        let kinds = [&spec.visuals, &spec.collisions].into_iter().map(|shapes| {
            shapes.iter().filter_map(|shape| handhold_import::shape_triangles(robot, shape).ok()).collect::<Vec<_>>()
        });
        let own = kinds.into_iter().find(|shapes| !shapes.is_empty()).into_iter().flatten().flatten();
        triangles.extend(own.map(|corners| (link.body, corners.map(|at| pose.point(&at.map(f64::from).into())))));
    }
    let picture = Picture { robot, humanoid: robot.humanoid()?, at, triangles };
    let mut panels = vec![
        ([0.0, 0.0], WHOLE, picture.whole(Vec3::y(), "from the front", "to its left (cm)")),
        ([WHOLE[0], 0.0], WHOLE, picture.whole(Vec3::x(), "from its right", "forward (cm)")),
    ];
    for (side, name) in ["Left", "Right"].into_iter().enumerate() {
        let place = |row: usize| [2.0 * WHOLE[0] + side as f64 * CLOSE[0], row as f64 * CLOSE[1]];
        panels.extend(picture.close_ups(side, name).into_iter().enumerate().map(|(row, svg)| (place(row), CLOSE, svg)));
    }
    let panels = panels.into_iter().map(|([x, y], [width, height], svg)| {
        format!(r#"<svg x="{x}" y="{y}" width="{width}" height="{height}">{svg}</svg>"#)
    });
    let (width, height, panels) = (2.0 * (WHOLE[0] + CLOSE[0]), WHOLE[1], panels.collect::<String>());
    Ok(format!("<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\">{panels}</svg>\n"))
}

impl Picture<'_> {
    fn point(&self, link: LinkId, point: &Vec3) -> Vec3 {
        self.at.link_point(self.robot.model(), link, point)
    }

    fn sole(&self, side: usize) -> Vec<Vec3> {
        let foot = &self.humanoid.feet[side];
        foot.sole.iter().map(|corner| self.point(foot.link, corner)).collect()
    }

    fn tip(&self, side: usize) -> Vec3 {
        self.point(self.humanoid.hands[side].link, &self.humanoid.hands[side].tip)
    }

    /// A chart of the shapes on a link's body and beyond, or of all, that also has room for some points.
    fn chart(&self, size: [f64; 2], view: &View, link: Option<LinkId>, points: &[Vec3]) -> Chart {
        let model = self.robot.model();
        let is_shown = |body| link.is_none_or(|link| model.chain(body).any(|above| above == model.links[link.0].body));
        let shown: Vec<bool> = (0..model.bodies.len()).map(is_shown).collect();
        let triangles = self.triangles.iter().filter(|(body, _)| shown[*body]).map(|(_, corners)| corners);
        let all = triangles.clone().flatten().chain(points);
        let ranges = [0, 1].map(|axis| svg::span(all.clone().map(|point| view.flat(point)[axis])));
        let mut chart = Chart::new(size, ranges).with_equal_scales();
        raster::shade(&mut chart, triangles.map(|corners| corners.map(|corner| view.deep(&corner))));
        chart
    }

    fn whole(&self, right: Vec3, title: &str, label: &str) -> String {
        let (view, capsules) = (View::new(Vec3::zeros(), right, Vec3::z()), &self.humanoid.capsules);
        let ends = capsules.iter().flat_map(|capsule| capsule.segment(&self.at).map(|end| (end, capsule.radius)));
        let mut points: Vec<Vec3> =
            ends.flat_map(|(end, radius)| [end.add_scalar(radius), end.add_scalar(-radius)]).collect();
        points.extend([0, 1].into_iter().flat_map(|side| self.sole(side).into_iter().chain([self.tip(side)])));
        let mut chart = self.chart(WHOLE, &view, None, &points);
        for capsule in capsules {
            chart.band(capsule.segment(&self.at).map(|end| view.flat(&end)), 200.0 * capsule.radius, COLORS[5]);
        }
        for side in 0..2 {
            chart.polygon(self.sole(side).iter().map(|corner| view.flat(corner)), COLORS[1]);
            chart.dot(view.flat(&self.tip(side)), COLORS[1], "tip");
        }
        chart.line([self.at.com, self.at.com.xy().push(0.0)].map(|end| view.flat(&end)), COLORS[2], true);
        chart.dot(view.flat(&self.at.com), COLORS[2], "CoM");
        for (label, color) in [("soles and tips", 1), ("capsules", 5), ("CoM", 2)] {
            chart.key(label, COLORS[color]);
        }
        chart.finish(&format!("{:.28}, {title}", self.robot.name()), [label, "up (cm)"])
    }

    /// Each is measured from its link's origin.
    fn close_ups(&self, side: usize, name: &str) -> [String; 3] {
        let (foot, hand, sole) = (self.humanoid.feet[side].link, &self.humanoid.hands[side], self.sole(side));
        let [ankle, wrist] = [foot, hand.link].map(|link| self.point(link, &Vec3::zeros()));
        let finish = |mut chart: Chart, view: &View, link: LinkId, title: &str, labels: [&str; 2]| {
            chart.dot(view.flat(&view.0), COLORS[0], "the link's origin");
            chart.key(&format!("origin of {:.34}", self.robot.link_name(link)), COLORS[0]);
            chart.finish(&format!("{name} {title}"), labels)
        };
        let of_sole = |up: Vec3, title: &str, label: &str| {
            let view = View::new(ankle, Vec3::x(), up);
            let mut chart = self.chart(CLOSE, &view, Some(foot), &[&sole[..], &[ankle]].concat());
            chart.polygon(sole.iter().map(|corner| view.flat(corner)), COLORS[1]);
            finish(chart, &view, foot, title, ["forward (cm)", label])
        };
        let along = self.point(hand.link, &hand.direction) - wrist;
        let view =
            View::new(wrist, along, (Vec3::z() - along * along.z).try_normalize(0.1).unwrap_or(tangents(&along).0));
        let mut chart = self.chart(CLOSE, &view, Some(hand.link), &[wrist, self.tip(side)]);
        chart.dot(view.flat(&self.tip(side)), COLORS[1], "tip");
        [
            finish(chart, &view, hand.link, "hand and its tip", ["along the hand (cm)", "across (cm)"]),
            of_sole(Vec3::z(), "sole, from the side", "up (cm)"),
            of_sole(-Vec3::y(), "sole, from below", "to its right (cm)"),
        ]
    }
}
