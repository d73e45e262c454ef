//! Signals, and panics on any thread. Both are known at once, before anything is printed or unwound.

use handhold::{Error, Reason};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Once};

/// Closing the terminal is as good as Ctrl-C.
#[cfg(unix)]
const SIGNALS: &[i32] = {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    &[SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP]
};
#[cfg(not(unix))]
const SIGNALS: &[i32] = signal_hook::consts::TERM_SIGNALS;

static PANICS: AtomicU32 = AtomicU32::new(0);

#[derive(Debug)]
pub struct Alarm {
    signalled: Arc<AtomicBool>,
    earlier_panics: u32,
}

impl Alarm {
    /// From now on those signals do not end or suspend the process. They end the run.
    pub fn set() -> Result<Self, Error> {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let report = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |panic| {
                PANICS.fetch_add(1, Ordering::Relaxed);
                report(panic);
            }));
        });
        let signalled = Arc::default();
        for &signal in SIGNALS {
            signal_hook::flag::register(signal, Arc::clone(&signalled)).map_err(|error| Error::at("signals", error))?;
        }
        Ok(Self { signalled, earlier_panics: PANICS.load(Ordering::Relaxed) })
    }

    pub fn is_signalled(&self) -> bool {
        self.signalled.load(Ordering::Relaxed)
    }

    pub fn reason(&self) -> Option<Reason> {
        let panicked = PANICS.load(Ordering::Relaxed) != self.earlier_panics;
        panicked.then_some(Reason::Panicked).or(self.is_signalled().then_some(Reason::Stopping))
    }
}
