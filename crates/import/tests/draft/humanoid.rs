//! Random humanoids as URDF. Every link has a random frame, and the joints come in random orders and senses.

use fastrand::Rng;
use handhold_robot::spatial::{Mat3, Transform, Vec3, from_rpy, to_rpy};
use std::collections::HashMap;

/// The sole's length and width and the ankle's height, at scale 1.
pub const SOLE: [f64; 3] = [0.24, 0.1, 0.06];

pub struct Humanoid {
    pub urdf: String,
    pub scale: f64,
    pub has_shapes: bool,
    pub chest: &'static str,
    /// The joints of the neck and fingers.
    pub extras: Vec<String>,
    rng: Rng,
    /// Upright and facing along x, with every joint at 0.
    frames: HashMap<String, Transform>,
}

fn words(numbers: impl Into<[f64; 3]>) -> String {
    numbers.into().map(|number| number.to_string()).join(" ")
}

impl Humanoid {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (scale, has_shapes, has_waist) = (0.5 + rng.f64(), rng.bool(), rng.bool());
        let (arm_joints, has_fingers) = ([4, 5, 7][seed as usize % 3], rng.bool());
        let chest = if has_waist { "chest" } else { "pelvis" };
        let urdf = "<robot name=\"random\">".to_owned();
        let mut robot = Self { urdf, scale, has_shapes, chest, extras: Vec::new(), rng, frames: HashMap::new() };
        let quarter_turns = [(); 3].map(|()| f64::from(robot.rng.u8(..4)) * std::f64::consts::FRAC_PI_2);
        robot.link("pelvis", Transform::rotation(from_rpy(quarter_turns)), [0.0, 0.0, 0.15], [0.16, 0.24, 0.5]);
        if has_waist {
            robot.add("chest", "pelvis", 2, [0.0, 0.0, 0.1], [0.0, 0.0, 0.2], [0.18, 0.26, 0.3]);
        }
        robot.add("head", chest, 2, [0.0, 0.0, 0.5], [0.0, 0.0, 0.1], [0.15, 0.15, 0.2]);
        robot.extras.push("head_joint".into());
        let mut sides = [("left", 1.0), ("right", -1.0)];
        let mut hip = [0, 1, 2];
        robot.rng.shuffle(&mut sides);
        robot.rng.shuffle(&mut hip);
        for (side, sign) in sides {
            robot.leg(side, sign, hip);
            robot.arm(side, sign, arm_joints, has_fingers);
        }
        if robot.rng.bool() {
            robot.urdf += r#"<link name="world"/><joint name="free" type="floating">"#;
            robot.urdf += r#"<parent link="world"/><child link="pelvis"/></joint>"#;
        }
        robot.urdf += "</robot>";
        robot
    }

    fn leg(&mut self, side: &str, sign: f64, hip: [usize; 3]) {
        let (name, at) = (|part: &str| format!("{side}_{part}"), |z| [0.0, 0.1 * sign, z]);
        self.add(&name("hip1"), "pelvis", hip[0], at(-0.1), [0.0; 3], [0.06; 3]);
        self.add(&name("hip2"), &name("hip1"), hip[1], at(-0.1), [0.0; 3], [0.06; 3]);
        self.add(&name("thigh"), &name("hip2"), hip[2], at(-0.1), [0.0, 0.0, -0.2], [0.11, 0.11, 0.4]);
        self.add(&name("shin"), &name("thigh"), 1, at(-0.5), [0.0, 0.0, -0.2], [0.08, 0.08, 0.4]);
        self.add(&name("ankle"), &name("shin"), 1, at(-0.9), [0.0; 3], [0.04; 3]);
        self.add(&name("foot"), &name("ankle"), 0, at(-0.9), [0.04, 0.0, -SOLE[2] / 2.0], SOLE);
    }

    fn arm(&mut self, side: &str, sign: f64, joints: usize, has_fingers: bool) {
        let mut parent = self.chest.to_owned();
        let parts = [
            (1, 0.4, 0.0),
            (0, 0.4, 0.0),
            (2, 0.4, 0.28),
            (1, 0.12, 0.24),
            (2, -0.12, 0.0),
            (1, -0.12, 0.0),
            (0, -0.12, 0.0),
        ];
        for (index, &(axis, height, length)) in parts[..joints].iter().enumerate() {
            let is_hand = index + 1 == joints;
            let name = if is_hand { format!("{side}_hand") } else { format!("{side}_arm{index}") };
            let length: f64 = if is_hand { length + 0.12 } else { length };
            self.add(
                &name,
                &parent,
                axis,
                [0.0, 0.22 * sign, height],
                [0.0, 0.0, -length / 2.0],
                [0.06, 0.06, length.max(0.04)],
            );
            parent = name;
        }
        for finger in 0..3 * usize::from(has_fingers) {
            let mut parent = parent.clone();
            for bone in 0..3 {
                let name = format!("{side}_finger{finger}{bone}");
                let at = [0.02 * (finger as f64 - 1.0), 0.22 * sign, -0.24 - 0.02 * f64::from(bone)];
                self.add(&name, &parent, 0, at, [0.0, 0.0, -0.01], [0.015, 0.015, 0.02]);
                self.extras.push(format!("{name}_joint"));
                parent = name;
            }
        }
    }

    /// A link that is a uniform box, centred at `offset` from the link's origin.
    fn link(&mut self, name: &str, frame: Transform, offset: [f64; 3], size: [f64; 3]) {
        let (size, to_link): (Vec3, Mat3) = (Vec3::from(size) * self.scale, frame.rotation.transpose());
        let mass = 1000.0 * size.product();
        let [xx, yy, zz] = size.map(|side| mass * (size.norm_squared() - side * side) / 12.0).into();
        let (xyz, rpy) = (words(to_link * Vec3::from(offset) * self.scale), words(to_rpy(&to_link)));
        let origin = format!(r#"<origin xyz="{xyz}" rpy="{rpy}"/>"#);
        let geometry = if self.has_shapes {
            format!(r#"<box size="{}"/>"#, words(size))
        } else {
            r#"<mesh filename="gone.stl"/>"#.into()
        };
        self.urdf += &format!(
            r#"<link name="{name}"><visual>{origin}<geometry>{geometry}</geometry></visual>
            <inertial>{origin}<mass value="{mass}"/><inertia ixx="{xx}" iyy="{yy}" izz="{zz}"/></inertial></link>"#
        );
        self.frames.insert(name.to_owned(), frame);
    }

    fn add(&mut self, name: &str, parent: &str, axis: usize, at: [f64; 3], offset: [f64; 3], size: [f64; 3]) {
        let rotation = from_rpy([(); 3].map(|()| 6.0 * self.rng.f64()));
        let (frame, above) = (Transform { rotation, origin: Vec3::from(at) * self.scale }, self.frames[parent]);
        let (xyz, rpy) = (words(above.local(&frame.origin)), words(to_rpy(&above.rotation.tr_mul(&rotation))));
        let [lower, upper] = if name.ends_with("shin") { [0.0, 2.4] } else { [-2.0, 2.0] };
        let (sense, lower, upper) = if self.rng.bool() { (1.0, lower, upper) } else { (-1.0, -upper, -lower) };
        let axis = words(rotation.tr_mul(&Vec3::ith(axis, sense)));
        self.link(name, frame, offset, size);
        self.urdf += &format!(
            r#"<joint name="{name}_joint" type="revolute"><parent link="{parent}"/><child link="{name}"/>
            <origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>
            <limit lower="{lower}" upper="{upper}" effort="100" velocity="10"/></joint>"#
        );
    }
}
