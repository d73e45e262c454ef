//! A simulated stereo depth camera.

use nalgebra::{Isometry3, Point3, Vector3};

use crate::{Capsule, Cloud, CloudError, Intrinsics, MAX_POINTS};

/// Stereo matching compares windows, so half of the noise's variance is shared across this many pixels.
const NOISE_WINDOW: usize = 4;

/// Something for a [`Camera`] to see, in world axes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// Seen from both sides.
    Rectangle {
        /// Its middle.
        center: Vector3<f64>,
        /// From the middle to the middles of two adjacent sides.
        half_axes: [Vector3<f64>; 2],
        /// Red, green and blue.
        color: [u8; 3],
    },
    /// Seen from outside only, so the link that carries the camera does not blind it.
    Capsule {
        /// Its geometry.
        capsule: Capsule,
        /// Red, green and blue.
        color: [u8; 3],
    },
}

/// The defaults follow Intel's figures for the RealSense D455 at 848 x 480, whatever resolution is rendered.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CameraSettings {
    /// In pixels.
    pub width: usize,
    /// In pixels.
    pub height: usize,
    /// Horizontal and vertical, in degrees.
    pub field_of_view_deg: [f64; 2],
    /// The least and the greatest depth that give a reading, in metres.
    pub range: [f64; 2],
    /// The standard deviation of depth at 1 m, in metres. It grows with the square of depth.
    pub noise_at_1m: f64,
    /// The same seed and the same calls give the same frames.
    pub seed: u64,
}

impl Default for CameraSettings {
    fn default() -> Self {
        // Disparity error over focal length, both in pixels, and over the baseline.
        let noise_at_1m = 0.08 / (424.0 / 43.5f64.to_radians().tan() * 0.095);
        Self { width: 848, height: 480, field_of_view_deg: [87.0, 58.0], range: [0.4, 6.0], noise_at_1m, seed: 0 }
    }
}

/// Renders organised, coloured clouds in the optical frame: z forward, x right, y down.
#[derive(Clone, Debug)]
pub struct Camera {
    settings: CameraSettings,
    intrinsics: Intrinsics,
    random: fastrand::Rng,
}

impl Camera {
    /// Fails on an image over [`MAX_POINTS`] or without pixels, or a field of view outside 0° to 180°.
    pub fn new(settings: CameraSettings) -> Result<Self, CloudError> {
        let (width, height) = (settings.width as f64, settings.height as f64);
        let pixels = settings.width.saturating_mul(settings.height);
        if pixels > MAX_POINTS {
            return Err(CloudError::TooLarge(pixels));
        }
        let [across, down] = settings.field_of_view_deg.map(|angle| 2.0 * (angle / 2.0).to_radians().tan());
        let (cx, cy) = ((width - 1.0) / 2.0, (height - 1.0) / 2.0);
        let intrinsics = Intrinsics { fx: width / across, fy: height / down, cx, cy, depth_scale: 0.001 };
        Cloud::from_depth(0, 0, &[], &intrinsics)?;
        Ok(Self { random: fastrand::Rng::with_seed(settings.seed), settings, intrinsics })
    }

    /// The pinhole model of the frames.
    pub fn intrinsics(&self) -> Intrinsics {
        self.intrinsics
    }

    /// One frame, with fresh noise. Whatever is nearer than the range hides what is behind it and gives no reading.
    pub fn render(&mut self, scene: &[Shape], camera_to_world: &Isometry3<f64>) -> Cloud {
        let CameraSettings { width, height, .. } = self.settings;
        let mut image = Image { camera: self, depth: vec![f64::INFINITY; width * height], colors: Vec::new() };
        image.colors.resize(width * height, [0; 3]);
        let to_camera = camera_to_world.inverse();
        for shape in scene {
            match *shape {
                Shape::Rectangle { center, half_axes, color } => {
                    image.rectangle((to_camera * Point3::from(center)).coords, half_axes.map(|a| to_camera * a), color);
                }
                Shape::Capsule { capsule, color } => image.capsule(capsule.transformed(&to_camera), color),
            }
        }
        let Image { depth, colors, .. } = image;
        let readings = self.measure(&depth);
        Cloud::from_depth(width, height, &readings, &self.intrinsics)
            .and_then(|cloud| cloud.with_colors(colors))
            .expect("the size and the intrinsics were checked on construction")
    }

    /// True depths to noisy whole millimetres.
    fn measure(&mut self, depth: &[f64]) -> Vec<u16> {
        let CameraSettings { width, height, range: [near, far], noise_at_1m, .. } = self.settings;
        let windows = width.div_ceil(NOISE_WINDOW);
        let shared: Vec<f64> = (0..windows * height.div_ceil(NOISE_WINDOW)).map(|_| self.gaussian()).collect();
        let mut readings = vec![0; depth.len()];
        for (pixel, &z) in depth.iter().enumerate().filter(|(_, z)| (near..=far).contains(*z)) {
            let window = pixel / width / NOISE_WINDOW * windows + pixel % width / NOISE_WINDOW;
            let error = (shared[window] + self.gaussian()) * 0.5f64.sqrt() * noise_at_1m * z * z;
            readings[pixel] = u16::try_from(((z + error) / self.intrinsics.depth_scale + 0.5) as i64).unwrap_or(0);
        }
        readings
    }

    /// Close to a unit normal variate: the sum of four uniform ones.
    fn gaussian(&mut self) -> f64 {
        let bits = self.random.u64(..);
        let sum: u64 = (0..4).map(|part| bits >> (16 * part) & 0xFFFF).sum();
        (sum as f64 / 65535.0 - 2.0) * 3f64.sqrt()
    }
}

/// A frame being drawn, in the optical frame.
struct Image<'a> {
    camera: &'a Camera,
    depth: Vec<f64>,
    colors: Vec<[u8; 3]>,
}

impl Image<'_> {
    fn rectangle(&mut self, center: Vector3<f64>, [a, b]: [Vector3<f64>; 2], color: [u8; 3]) {
        let normal = a.cross(&b);
        let duals = [b.cross(&normal), normal.cross(&a)].map(|dual| dual / normal.norm_squared());
        let (normal, reach) = (normal.normalize(), a.abs() + b.abs());
        let offset = normal.dot(&center);
        self.draw([center - reach, center + reach], color, |ray| {
            let z = offset / normal.dot(ray);
            duals.iter().all(|dual| dual.dot(&(ray * z - center)).abs() <= 1.0).then_some((z, normal))
        });
    }

    fn capsule(&mut self, capsule: Capsule, color: [u8; 3]) {
        if capsule.reaches(&Vector3::zeros(), 0.0) {
            return;
        }
        let Capsule { ends: [start, end], radius } = capsule;
        let (axis, length) = ((end - start).normalize(), (end - start).norm());
        let across = |v: &Vector3<f64>| v - axis * axis.dot(v);
        // The first `z` at which `ray·z` is `radius` from `center`; NaN for a miss.
        let enter = |ray: &Vector3<f64>, center: &Vector3<f64>| {
            let (a, b) = (ray.norm_squared(), ray.dot(center));
            (b - (b * b - a * (center.norm_squared() - radius * radius)).sqrt()) / a
        };
        self.draw([start.inf(&end).add_scalar(-radius), start.sup(&end).add_scalar(radius)], color, |ray| {
            let side = enter(&across(ray), &across(&start));
            let on_side = (0.0..=length).contains(&axis.dot(&(ray * side - start)));
            let z = if on_side { side } else { enter(ray, &start).min(enter(ray, &end)) };
            (z > 0.0).then(|| (z, capsule.offset(&(ray * z)) / radius))
        });
    }

    /// Casts the rays that can meet the box. `hit` gives the depth and the unit normal.
    fn draw(
        &mut self,
        [low, high]: [Vector3<f64>; 2],
        color: [u8; 3],
        hit: impl Fn(&Vector3<f64>) -> Option<(f64, Vector3<f64>)>,
    ) {
        let Camera { settings, intrinsics: Intrinsics { fx, fy, cx, cy, .. }, .. } = self.camera;
        if high.z <= 0.0 || low.z > settings.range[1] {
            return;
        }
        let near = low.z.max(1e-6);
        let span = |axis: usize, focal: f64, middle: f64, pixels: usize| {
            let first = (low[axis] / near).min(low[axis] / high.z) * focal + middle;
            let last = (high[axis] / near).max(high[axis] / high.z) * focal + middle;
            first as usize..((last + 1.0) as usize).min(pixels)
        };
        for row in span(1, *fy, *cy, settings.height) {
            for column in span(0, *fx, *cx, settings.width) {
                let ray = Vector3::new((column as f64 - cx) / fx, (row as f64 - cy) / fy, 1.0);
                let pixel = row * settings.width + column;
                if let Some((z, normal)) = hit(&ray).filter(|(z, _)| *z > 0.0 && *z < self.depth[pixel]) {
                    let light = 0.55 + 0.45 * normal.dot(&ray).abs() / ray.norm();
                    self.depth[pixel] = z;
                    self.colors[pixel] = color.map(|channel| (f64::from(channel) * light) as u8);
                }
            }
        }
    }
}
