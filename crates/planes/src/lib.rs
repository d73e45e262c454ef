//! Points to planar regions that a robot can brace on.
//!
//! A [`Cloud`] comes from a file, from raw points or from the simulated [`Camera`]. An [`Extractor`] finds its
//! [`Plane`]s, and a [`Tracker`] turns those of successive frames into steady [`Surface`]s in the world.
//!
//! ```
//! use handhold_planes::{Camera, CameraSettings, Extractor, Shape, Tracker};
//! use nalgebra::{Isometry3, Vector3};
//!
//! let half_axes = [Vector3::x() * 0.4, Vector3::y() * 0.3];
//! let scene = [Shape::Rectangle { center: Vector3::z(), half_axes, color: [200; 3] }];
//! let pose = Isometry3::identity();
//! let mut camera = Camera::new(CameraSettings::default())?;
//! let (mut extractor, mut tracker) = (Extractor::default(), Tracker::default());
//! for _ in 0..3 {
//!     let planes = extractor.extract(&camera.render(&scene, &pose), &[]);
//!     tracker.update(&planes, &pose);
//! }
//! assert!(tracker.surfaces()[0].normal.z < -0.999);
//! # Ok::<(), handhold_planes::CloudError>(())
//! ```
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

mod camera;
mod capsule;
mod cloud;
mod extract;
mod moments;
mod patch;
mod read;
mod track;

pub use camera::{Camera, CameraSettings, Shape};
pub use capsule::Capsule;
pub use cloud::{Cloud, CloudError, Intrinsics, MAX_POINTS, MAX_RANGE};
pub use extract::{ExtractSettings, Extractor, NO_PLANE, Noise, Plane};
pub use patch::MAX_VERTICES;
pub use read::{MAX_FILE_BYTES, ReadError};
pub use track::{MAX_SURFACES, Surface, TrackSettings, Tracker};
