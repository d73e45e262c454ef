//! Surfaces that persist from frame to frame, in world axes.

mod extent;
mod view;

use nalgebra::{Isometry3, Vector3};

use crate::Plane;
use extent::Extent;
use view::View;

/// The most surfaces that a [`Tracker`] reports.
pub const MAX_SURFACES: usize = 32;

/// A surface gives way to a new one only if it is this many times farther from the sensor, so two never take turns.
const EVICTION_RATIO: f64 = 1.25;

/// A flat place to put a hand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// Stays with the surface, and is never given to another.
    pub id: u32,
    /// Of unit length, toward the side that was seen.
    pub normal: Vector3<f64>,
    /// The mean of the polygon's vertices.
    pub center: Vector3<f64>,
    /// Convex, counter-clockwise about the normal, inside all that has been seen of the surface, and with 3 to
    /// [`MAX_VERTICES`](crate::MAX_VERTICES) vertices.
    pub polygon: Vec<Vector3<f64>>,
    /// The polygon's, in square metres.
    pub area: f64,
    /// The smoothed fit error of its views, in metres.
    pub rms: f64,
}

/// How views become surfaces.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrackSettings {
    /// A surface is reported once it was seen in this many frames. Until then, each frame without it takes one off.
    pub confirm_frames: u32,
    /// A surface is dropped once the sensor has looked through it in this many frames since it was last seen.
    pub forget_frames: u32,
    /// The share of the estimate, from 0 to 1, that a view of the whole surface replaces.
    pub gain: f64,
    /// The greatest angle between a surface and a view of it, in degrees.
    pub max_angle_deg: f64,
    /// The greatest distance between a surface and a view of it, in metres, beyond their fit errors.
    pub max_distance: f64,
}

impl Default for TrackSettings {
    fn default() -> Self {
        Self { confirm_frames: 3, forget_frames: 5, gain: 0.2, max_angle_deg: 10.0, max_distance: 0.02 }
    }
}

#[derive(Clone, Debug)]
struct Track {
    /// Given on confirmation.
    id: Option<u32>,
    extent: Extent,
    hits: u32,
    seen: bool,
    seen_through: u32,
}

/// Merges the planes of successive frames into surfaces, and remembers those that are out of view.
#[derive(Clone, Debug, Default)]
pub struct Tracker {
    settings: TrackSettings,
    tracks: Vec<Track>,
    surfaces: Vec<Surface>,
    frozen: Vec<u32>,
    next_id: u32,
}

impl Tracker {
    /// A tracker with other settings than the defaults.
    pub fn new(settings: TrackSettings) -> Self {
        Self { settings, ..Self::default() }
    }

    /// The confirmed surfaces, by rising id.
    pub fn surfaces(&self) -> &[Surface] {
        &self.surfaces
    }

    /// Holds exactly these surfaces as they are now, bit for bit, and releases all others. Unknown ids are ignored.
    pub fn freeze(&mut self, ids: &[u32]) {
        self.frozen = self.surfaces.iter().map(|surface| surface.id).filter(|id| ids.contains(id)).collect();
    }

    /// Takes one frame's planes, in the sensor's axes and with the sensor at their origin. Returns the surfaces.
    /// A frame whose pose is not finite is skipped.
    pub fn update(&mut self, planes: &[Plane], sensor_to_world: &Isometry3<f64>) -> &[Surface] {
        if !sensor_to_world.to_homogeneous().iter().all(|entry| entry.is_finite()) {
            return &self.surfaces;
        }
        let sensor = sensor_to_world.translation.vector;
        let views: Vec<_> = planes.iter().map(|plane| View::new(plane, sensor_to_world)).collect();
        self.tracks.iter_mut().for_each(|track| track.seen = false);
        views.iter().for_each(|view| self.absorb(view));
        self.age(&views, &sensor);
        self.confirm(&sensor);
        self.publish();
        &self.surfaces
    }

    /// Adds a view to the track that it overlaps. If it overlaps several, they are one surface.
    fn absorb(&mut self, view: &View) {
        let matches = |track: &mut Track| track.extent.matches(view, &self.settings);
        let mut matched: Vec<_> = self.tracks.extract_if(.., matches).collect();
        // The id that survives is a frozen one, or else the oldest.
        matched.sort_by_key(|track| (!track.is_in(&self.frozen), track.id.unwrap_or(u32::MAX)));
        let mut matched = matched.into_iter();
        let Some(mut track) = matched.next() else {
            self.tracks.push(Track { id: None, extent: Extent::new(view), hits: 0, seen: true, seen_through: 0 });
            return;
        };
        track.extent.add_view(view, self.settings.gain.clamp(0.01, 1.0));
        track.seen = true;
        for other in matched {
            if other.is_in(&self.frozen) || !track.extent.is_level_with(&other.extent, &self.settings) {
                self.tracks.push(other);
            } else {
                track.extent.add_extent(&other.extent);
                track.hits = track.hits.max(other.hits);
            }
        }
        self.tracks.push(track);
    }

    /// Counts this frame for or against each track, and drops those that have lost.
    fn age(&mut self, views: &[View], sensor: &Vector3<f64>) {
        self.tracks.retain_mut(|track| {
            if track.seen {
                (track.hits, track.seen_through) = ((track.hits + 1).min(self.settings.confirm_frames.max(1)), 0);
                track.extent.refresh();
                return true;
            }
            if track.id.is_none() {
                track.hits = track.hits.saturating_sub(1);
                return track.hits > 0;
            }
            let gone = track.extent.is_seen_through(views, sensor, &self.settings);
            track.seen_through = track.seen_through.saturating_add(gone.into());
            track.seen_through < self.settings.forget_frames.max(1) || track.is_in(&self.frozen)
        });
    }

    /// Gives ids to the tracks that have earned one. When there are too many, the nearest surfaces win.
    fn confirm(&mut self, sensor: &Vector3<f64>) {
        let distance = |track: &Track| track.extent.distance(sensor);
        self.tracks.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let mut index = 0;
        while let Some(track) = self.tracks.get(index) {
            if track.id.is_none() && track.hits >= self.settings.confirm_frames {
                if self.tracks.iter().filter(|track| track.id.is_some()).count() == MAX_SURFACES {
                    let limit = EVICTION_RATIO * distance(track);
                    let yields =
                        |other: &Track| other.id.is_some() && !other.is_in(&self.frozen) && distance(other) > limit;
                    let Some(farthest) = self.tracks.iter().rposition(yields) else { break };
                    self.tracks.remove(farthest);
                }
                self.tracks[index].id = Some(self.next_id);
                self.next_id += 1;
            }
            index += 1;
        }
        let mut waiting = 0;
        self.tracks.retain(|track| {
            waiting += usize::from(track.id.is_none());
            track.id.is_some() || waiting <= MAX_SURFACES
        });
    }

    fn publish(&mut self) {
        self.surfaces.retain(|surface| self.frozen.contains(&surface.id));
        let live = self.tracks.iter().filter(|track| !track.is_in(&self.frozen));
        self.surfaces.extend(live.filter_map(|track| Some(track.extent.surface(track.id?))));
        self.surfaces.sort_by_key(|surface| surface.id);
    }
}

impl Track {
    fn is_in(&self, ids: &[u32]) -> bool {
        self.id.is_some_and(|id| ids.contains(&id))
    }
}
