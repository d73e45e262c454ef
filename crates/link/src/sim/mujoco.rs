//! The binding to MuJoCo's C library. It reads none of the model's or the data's fields, so both stay opaque.

#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::io::Write;
use std::path::Path;
use std::ptr::{null, null_mut};

/// The one version whose signatures and state layout these are.
pub(super) const VERSION: &str = "3.17.0";
const VERSION_NUMBER: c_int = 3_017_000;
const SENSOR_OBJECT: c_int = 20;
const WARNING_LEVEL: c_int = 2;

type Pointer = *mut c_void;

/// A part of the simulator's state: bits of `mjtState`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Part {
    Time = 1,
    Positions = 1 << 1,
    Velocities = 1 << 2,
    Controls = 1 << 6,
    /// By body, the world first: a force at its centre of mass, and a moment.
    Wrenches = 1 << 8,
    All = (1 << 14) - 1,
}

/// The start of `mjLogMessage`.
#[repr(C)]
struct LogMessage {
    level: c_int,
    topic: c_int,
    subject: [c_char; 1024],
}

macro_rules! library {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        /// The loaded library.
        #[derive(Debug)]
        #[allow(non_snake_case)]
        pub(super) struct Library {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
            _file: libloading::Library,
        }

        impl Library {
            /// # Safety
            /// The file must be MuJoCo, of [`VERSION`].
            unsafe fn bind(file: libloading::Library) -> Result<Self, libloading::Error> {
                // SAFETY: these are the signatures in that version's `mujoco.h`, and `_file` keeps them loaded.
                unsafe { Ok(Self { $($name: *file.get(stringify!($name))?,)* _file: file }) }
            }
        }
    };
}

library! {
    mju_setLogHandler(extern "C" fn(&LogMessage)) -> Pointer;
    mj_parseXMLString(*const c_char, *const c_void, *mut c_char, c_int) -> Pointer;
    mj_compile(Pointer, *const c_void) -> Pointer;
    mjs_getError(Pointer) -> *const c_char;
    mj_deleteSpec(Pointer);
    mj_makeData(Pointer) -> Pointer;
    mj_deleteData(Pointer);
    mj_deleteModel(Pointer);
    mj_stateSize(Pointer, c_int) -> c_int;
    mj_getState(Pointer, Pointer, *mut f64, c_int);
    mj_setState(Pointer, Pointer, *const f64, c_int);
    mj_step(Pointer, Pointer);
    mj_forward(Pointer, Pointer);
    mj_rne(Pointer, Pointer, c_int, *mut f64);
    mj_mulM(Pointer, Pointer, *mut f64, *const f64);
    mj_name2id(Pointer, c_int, *const c_char) -> c_int;
    mj_readSensor(Pointer, Pointer, c_int, f64, *mut f64, c_int) -> *const f64;
}

/// MuJoCo's own handler writes to standard output, and to a file in the working folder.
extern "C" fn log(message: &LogMessage) {
    if message.level >= WARNING_LEVEL {
        let _ = writeln!(std::io::stderr(), "MuJoCo: {}", text(&message.subject));
    }
    // MuJoCo cannot go on after an error.
    if message.level > WARNING_LEVEL {
        std::process::exit(1);
    }
}

fn text(buffer: &[c_char]) -> String {
    let bytes: Vec<u8> = buffer.iter().map(|letter| letter.to_ne_bytes()[0]).take_while(|&byte| byte != 0).collect();
    String::from_utf8_lossy(&bytes).into_owned()
}

impl Library {
    /// Loads a library, or says why this one will not do.
    pub fn open(path: &Path) -> Result<Self, String> {
        let cause =
            |error: libloading::Error| std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string);
        // SAFETY: loading runs the file's initialisers, and it is one that the user installed or named. `mj_version`
        // has had this signature in every release, and nothing else is bound until it has given the right answer.
        unsafe {
            let file = libloading::Library::new(path).map_err(cause)?;
            let version = file.get::<unsafe extern "C" fn() -> c_int>("mj_version").map_err(|_| "it is not MuJoCo")?();
            if version != VERSION_NUMBER {
                return Err(format!(
                    "its version number is {version}, and that of MuJoCo {VERSION} is {VERSION_NUMBER}"
                ));
            }
            let library = Self::bind(file).map_err(cause)?;
            (library.mju_setLogHandler)(log);
            Ok(library)
        }
    }
}

/// One sensor of one simulator.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sensor {
    model: usize,
    id: c_int,
}

/// A compiled model and its data.
#[derive(Debug)]
pub(super) struct Simulator {
    library: &'static Library,
    model: Pointer,
    data: Pointer,
}

// SAFETY: it alone owns its model and data, and MuJoCo ties neither to a thread.
unsafe impl Send for Simulator {}

impl Simulator {
    /// Compiles MJCF, or returns MuJoCo's complaint.
    pub fn new(library: &'static Library, mjcf: &str) -> Result<Self, String> {
        let (mjcf, mut error) = (CString::new(mjcf).map_err(|error| error.to_string())?, [0; 1000]);
        // SAFETY: the buffer has the stated size, each pointer is checked, and the spec's error is copied before the
        // spec is freed.
        unsafe {
            let spec = (library.mj_parseXMLString)(mjcf.as_ptr(), null(), error.as_mut_ptr(), error.len() as c_int);
            if spec.is_null() {
                return Err(text(&error));
            }
            let model = (library.mj_compile)(spec, null());
            let complaint =
                model.is_null().then(|| CStr::from_ptr((library.mjs_getError)(spec)).to_string_lossy().into());
            (library.mj_deleteSpec)(spec);
            if let Some(complaint) = complaint {
                return Err(complaint);
            }
            let simulator = Self { library, model, data: (library.mj_makeData)(model) };
            if simulator.data.is_null() { Err("it is out of memory".into()) } else { Ok(simulator) }
        }
    }

    /// How many numbers a part of the state has.
    pub fn size(&self, part: Part) -> usize {
        // SAFETY: the model is live, and the bits are valid.
        unsafe { (self.library.mj_stateSize)(self.model, part as c_int) as usize }
    }

    pub fn get(&self, part: Part, values: &mut [f64]) {
        assert_eq!(values.len(), self.size(part));
        // SAFETY: the slice has the size that MuJoCo writes.
        unsafe { (self.library.mj_getState)(self.model, self.data, values.as_mut_ptr(), part as c_int) }
    }

    pub fn set(&mut self, part: Part, values: &[f64]) {
        assert_eq!(values.len(), self.size(part));
        // SAFETY: the slice has the size that MuJoCo reads.
        unsafe { (self.library.mj_setState)(self.model, self.data, values.as_ptr(), part as c_int) }
    }

    pub fn step(&mut self) {
        // SAFETY: the model and data are live, and belong together.
        unsafe { (self.library.mj_step)(self.model, self.data) }
    }

    /// The generalised force that gives an acceleration at the present state, with no contact.
    pub fn inverse_dynamics(&mut self, acceleration: &[f64]) -> Vec<f64> {
        assert_eq!(acceleration.len(), self.size(Part::Velocities));
        let (mut bias, mut inertial) = (acceleration.to_vec(), acceleration.to_vec());
        // SAFETY: each vector has one entry for each velocity.
        unsafe {
            (self.library.mj_forward)(self.model, self.data);
            (self.library.mj_rne)(self.model, self.data, 0, bias.as_mut_ptr());
            (self.library.mj_mulM)(self.model, self.data, inertial.as_mut_ptr(), acceleration.as_ptr());
        }
        bias.iter().zip(inertial).map(|(bias, inertial)| bias + inertial).collect()
    }

    pub fn sensor(&self, name: &str) -> Option<Sensor> {
        let name = CString::new(name).ok()?;
        // SAFETY: the model is live, and the name ends in a zero.
        let id = unsafe { (self.library.mj_name2id)(self.model, SENSOR_OBJECT, name.as_ptr()) };
        (id >= 0).then_some(Sensor { model: self.model.addr(), id })
    }

    /// A sensor's reading during the last step. `N` must be its size.
    pub fn read<const N: usize>(&self, sensor: Sensor) -> [f64; N] {
        assert_eq!(sensor.model, self.model.addr());
        // SAFETY: the sensor is this model's. It has no history, so MuJoCo returns its place in the data and writes
        // nothing. The caller asks an accelerometer for its three numbers.
        unsafe { *(self.library.mj_readSensor)(self.model, self.data, sensor.id, 0.0, null_mut(), 0).cast() }
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        // SAFETY: nothing else holds them, and MuJoCo accepts a null pointer here.
        unsafe {
            (self.library.mj_deleteData)(self.data);
            (self.library.mj_deleteModel)(self.model);
        }
    }
}
