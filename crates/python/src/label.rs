//! Labels many stances on several threads, without the GIL.

use crate::raise;
use crate::read::{self, Object};
use crate::robot::Robot;
use crate::write::{object, rows};
use handhold::{Analyzer, Error, Outcome, Stance};
use numpy::{Element, PyArray1, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;
use std::num::NonZero;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// The frames that a thread takes at a time.
const CHUNK: usize = 64;
const MOST_THREADS: usize = 1024;
/// How often the calling thread takes the GIL to look for Ctrl-C.
const SIGNAL_PERIOD: Duration = Duration::from_millis(100);

/// The arrays, flat. The optional ones are empty if they were not given.
struct Frames<'a> {
    template: Stance,
    position: &'a [f64],
    quaternion_xyzw: &'a [f64],
    joints: &'a [f64],
    active: &'a [bool],
    normals: &'a [f64],
}

#[derive(Clone, Copy, Default)]
struct Label {
    margin: f64,
    area: f64,
    com: [f64; 3],
}

impl Frames<'_> {
    fn label(&self, frame: usize, stance: &mut Stance, analyzer: &mut Analyzer) -> Result<Label, Error> {
        let copy = |to: &mut [f64], from: &[f64], row: usize| to.copy_from_slice(&from[row * to.len()..][..to.len()]);
        copy(&mut stance.configuration.base.position, self.position, frame);
        copy(&mut stance.configuration.base.quaternion_xyzw, self.quaternion_xyzw, frame);
        copy(&mut stance.configuration.joints, self.joints, frame);
        stance.contacts.clear();
        for (row, mut contact) in (frame * self.template.contacts.len()..).zip(self.template.contacts.iter().copied()) {
            if !self.normals.is_empty() {
                copy(&mut contact.normal, self.normals, row);
            }
            if self.active.get(row) != Some(&false) {
                stance.contacts.push(contact);
            }
        }
        let region = analyzer.solve(stance).map_err(|error| {
            let counting = if self.active.is_empty() { "" } else { ", counting only its active contacts" };
            Error::at(format_args!("frame {frame}{counting}"), error)
        })?;
        let (margin, area) = match region.outcome() {
            Outcome::Empty => (f64::NEG_INFINITY, 0.0),
            _ => region.margin().map_or((f64::NAN, f64::NAN), |margin| (margin, region.area())),
        };
        Ok(Label { margin, area, com: analyzer.com() })
    }

    /// Labels every frame. Of several bad ones, the first is reported. The calling thread does its share.
    fn label_all(&self, robot: &Robot, labels: &mut [Label], threads: usize) -> PyResult<()> {
        let threads = threads.min(labels.len().div_ceil(CHUNK));
        let queue = Mutex::new(labels.chunks_mut(CHUNK).enumerate());
        let next = || queue.lock().ok()?.next();
        let work = |watches: bool| {
            let (mut stance, mut watched) = (self.template.clone(), Instant::now());
            let outcome = robot.with_analyzer(|analyzer| {
                while let Some((chunk, labels)) = next() {
                    for (frame, label) in (chunk * CHUNK..).zip(labels) {
                        *label = self.label(frame, &mut stance, analyzer).map_err(|error| (frame, raise(error)))?;
                    }
                    if watches && watched.elapsed() > SIGNAL_PERIOD {
                        Python::attach(|py| py.check_signals()).map_err(|error| (0, error))?;
                        watched = Instant::now();
                    }
                }
                Ok(())
            });
            while next().is_some() {}
            outcome.err()
        };
        let failures: Vec<(usize, PyErr)> = std::thread::scope(|scope| {
            // If the system refuses a thread, the others do its work.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, || work(false)).ok();
            let others: Vec<_> = (1..threads).filter_map(spawn).collect();
            let join = |other: std::thread::ScopedJoinHandle<'_, _>| {
                other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            work(true).into_iter().chain(others.into_iter().filter_map(join)).collect()
        });
        failures.into_iter().min_by_key(|(frame, _)| *frame).map_or(Ok(()), |(_, error)| Err(error))
    }
}

/// A C-ordered array of this shape. It is copied only if it has another type or layout.
fn shaped<'py, T: Element>(name: &str, value: &Object<'py>, shape: &[usize]) -> PyResult<PyReadonlyArrayDyn<'py, T>> {
    let py = value.py();
    let array = py.import("numpy")?.call_method1("require", (value, numpy::dtype::<T>(py), "CAE"));
    let array = array.map_err(|_| raise(read::expected("an array of numbers", value).under(name)))?;
    let array = array.cast_into::<PyArrayDyn<T>>()?;
    if array.shape() != shape {
        return Err(raise(Error::at(name, format_args!("expected the shape {shape:?}, not {:?}", array.shape()))));
    }
    Ok(array.try_readonly()?)
}

/// Labels each frame of a trajectory with its margin, on `threads` cores (by default all), without the GIL.
///
/// `position`, `quaternion_xyzw` and `joints` have one row a frame. `active[frame, contact]` says which contacts
/// touch, and `normals[frame, contact]` replaces their normals. Do not write to the arrays during the call.
#[pyfunction]
#[pyo3(signature = (
    robot, contacts, *, position, quaternion_xyzw, joints, active = None, normals = None, loads = None,
    cone_edges = 4, actuation = true, threads = None
))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keyword arguments")]
pub fn label<'py>(
    robot: &Robot,
    contacts: &Object<'py>,
    position: &Object<'py>,
    quaternion_xyzw: &Object<'py>,
    joints: &Object<'py>,
    active: Option<&Object<'py>>,
    normals: Option<&Object<'py>>,
    loads: Option<&Object<'py>>,
    cone_edges: i64,
    actuation: bool,
    threads: Option<i64>,
) -> PyResult<Object<'py>> {
    let (py, inner) = (contacts.py(), &robot.inner);
    let mut template = Stance::new(inner.standing(), read::contacts(inner, contacts).map_err(raise)?);
    template.loads = loads.map(|loads| read::loads(inner, loads)).transpose().map_err(raise)?.unwrap_or_default();
    (template.cone_edges, template.actuation) = (cone_edges.max(0) as usize, actuation);
    let threads = match threads {
        Some(..=0) => return Err(raise(Error::at("threads", "must be at least 1, or None for all cores"))),
        Some(threads) => (threads as usize).min(MOST_THREADS),
        None => std::thread::available_parallelism().map_or(1, NonZero::get),
    };

    let count = joints.len().map_err(|_| raise(read::expected("an array of numbers", joints).under("joints")))?;
    let contacts = template.contacts.len();
    let joints = shaped::<f64>("joints", joints, &[count, inner.joints().len()])?;
    let position = shaped::<f64>("position", position, &[count, 3])?;
    let quaternion_xyzw = shaped::<f64>("quaternion_xyzw", quaternion_xyzw, &[count, 4])?;
    let active = active.map(|active| shaped::<bool>("active", active, &[count, contacts])).transpose()?;
    let normals = normals.map(|normals| shaped::<f64>("normals", normals, &[count, contacts, 3])).transpose()?;
    let frames = Frames {
        template,
        position: position.as_slice()?,
        quaternion_xyzw: quaternion_xyzw.as_slice()?,
        joints: joints.as_slice()?,
        active: active.as_ref().map(|active| active.as_slice()).transpose()?.unwrap_or_default(),
        normals: normals.as_ref().map(|normals| normals.as_slice()).transpose()?.unwrap_or_default(),
    };

    let mut labels = vec![Label::default(); count];
    py.detach(|| frames.label_all(robot, &mut labels, threads))?;
    object!(
        py,
        Labels {
            margin: PyArray1::from_iter(py, labels.iter().map(|label| label.margin)),
            area: PyArray1::from_iter(py, labels.iter().map(|label| label.area)),
            com: rows(py, &labels.iter().map(|label| label.com).collect::<Vec<_>>())?,
        }
    )
}
