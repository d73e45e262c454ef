//! Points, as a sensor or a file gives them.

use nalgebra::Vector3;

/// The most points a cloud may hold.
pub const MAX_POINTS: usize = 1 << 23;

/// Points farther than this from the sensor, in metres, are ignored: `f32` no longer resolves millimetres there.
pub const MAX_RANGE: f32 = 1e4;

/// A cloud that is mostly farther from its sensor than this, in metres, draws a warning.
const SUSPECT_RANGE: f64 = 200.0;

/// Points in metres, with optional colours. A point with a NaN or infinite coordinate stands for "no reading".
#[derive(Clone, Debug, Default)]
pub struct Cloud {
    points: Vec<[f32; 3]>,
    colors: Option<Vec<[u8; 3]>>,
    height: usize,
    sensor: Vector3<f64>,
}

/// Why a cloud could not be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum CloudError {
    #[error("{0} points are more than the limit of {MAX_POINTS}")]
    TooLarge(usize),
    #[error("an image of {width} x {height} does not hold {points} points")]
    Shape { width: usize, height: usize, points: usize },
    #[error("there are {colors} colours for {points} points")]
    Colors { colors: usize, points: usize },
    #[error("fx, fy and the depth scale must be positive, and all intrinsics finite: {0:?}")]
    Intrinsics(Intrinsics),
}

/// A pinhole depth camera. Pixel `(column, row)` looks along `((column - cx) / fx, (row - cy) / fy, 1)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Intrinsics {
    /// Horizontal focal length, in pixels.
    pub fx: f64,
    /// Vertical focal length, in pixels.
    pub fy: f64,
    /// Column of the optical axis.
    pub cx: f64,
    /// Row of the optical axis.
    pub cy: f64,
    /// Metres per unit of depth: 0.001 for millimetres.
    pub depth_scale: f64,
}

impl Cloud {
    /// Points in no particular order, seen from the origin.
    pub fn unorganized(points: Vec<[f32; 3]>) -> Result<Self, CloudError> {
        Self::organized(points.len(), 1, points)
    }

    /// One point per pixel, row by row, seen from the origin. A height of 1 means unorganised, as in ROS and PCL.
    pub fn organized(width: usize, height: usize, points: Vec<[f32; 3]>) -> Result<Self, CloudError> {
        if points.len() > MAX_POINTS {
            return Err(CloudError::TooLarge(points.len()));
        }
        if width.checked_mul(height) != Some(points.len()) {
            return Err(CloudError::Shape { width, height, points: points.len() });
        }
        Ok(Self { points, colors: None, height, sensor: Vector3::zeros() })
    }

    /// The points of a depth image, in the optical frame. A depth of 0 or 65535 is no reading.
    pub fn from_depth(width: usize, height: usize, depth: &[u16], intrinsics: &Intrinsics) -> Result<Self, CloudError> {
        let Intrinsics { fx, fy, cx, cy, depth_scale } = *intrinsics;
        if !([fx, fy, cx, cy, depth_scale].iter().all(|v| v.is_finite()) && fx.min(fy).min(depth_scale) > 0.0) {
            return Err(CloudError::Intrinsics(*intrinsics));
        }
        if width.checked_mul(height) != Some(depth.len()) {
            return Err(CloudError::Shape { width, height, points: depth.len() });
        }
        let mut points = Vec::with_capacity(depth.len());
        for (row, line) in depth.chunks(width.max(1)).enumerate() {
            let down = (row as f64 - cy) / fy;
            points.extend(line.iter().enumerate().map(|(column, &units)| {
                let z = if matches!(units, 0 | u16::MAX) { f64::NAN } else { f64::from(units) * depth_scale };
                [((column as f64 - cx) / fx * z) as f32, (down * z) as f32, z as f32]
            }));
        }
        Self::organized(width, height, points)
    }

    /// Adds one red, green and blue triple per point.
    pub fn with_colors(self, colors: Vec<[u8; 3]>) -> Result<Self, CloudError> {
        if colors.len() != self.points.len() {
            return Err(CloudError::Colors { colors: colors.len(), points: self.points.len() });
        }
        Ok(Self { colors: Some(colors), ..self })
    }

    /// Says where the sensor was, in the cloud's axes. Normals point toward it, and noise grows away from it.
    pub fn with_sensor(self, sensor: Vector3<f64>) -> Self {
        Self { sensor, ..self }
    }

    /// Every point, including those without a reading.
    pub fn points(&self) -> &[[f32; 3]] {
        &self.points
    }

    /// The colour of each point.
    pub fn colors(&self) -> Option<&[[u8; 3]]> {
        self.colors.as_deref()
    }

    /// Width and height, if the cloud is organised.
    pub fn image_size(&self) -> Option<(usize, usize)> {
        (self.height > 1 && !self.points.is_empty()).then(|| (self.points.len() / self.height, self.height))
    }

    /// The sensor's position, in the cloud's axes.
    pub fn sensor(&self) -> Vector3<f64> {
        self.sensor
    }

    /// From the sensor to each point, or `None` where there is no reading.
    pub fn rays(&self) -> impl Iterator<Item = Option<Vector3<f64>>> + Clone {
        let rays = self.points.iter().map(|point| Vector3::from(point.map(f64::from)) - self.sensor);
        rays.map(|ray| ray.norm_squared().is_normal().then_some(ray))
    }

    /// Says so if it is empty, or does not look to be in metres. `option` is how the user places the sensor.
    pub fn warning(&self, option: &str) -> Option<String> {
        let count =
            |[all, far]: [usize; 2], ray: Vector3<f64>| [all + 1, far + usize::from(ray.norm() > SUSPECT_RANGE)];
        match self.rays().flatten().fold([0; 2], count) {
            [0, _] => Some("the cloud has no readings".into()),
            [all, far] => (2 * far > all).then(|| {
                format!(
                    "most points are over {SUSPECT_RANGE} m from the sensor, and any beyond {MAX_RANGE} m are ignored. \
                     Check that the cloud is in metres, or place the sensor with {option}"
                )
            }),
        }
    }
}
