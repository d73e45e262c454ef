//! Failures

use handhold::Error;
use std::cell::RefCell;
use std::ffi::{CStr, c_char};
use std::fmt::Display;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local!(static LAST_ERROR: RefCell<String> = const { RefCell::new(String::new()) });

/// Writes why this thread's last call that failed did so.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn handhold_error(text: *mut c_char, size: usize) -> bool {
    LAST_ERROR.with_borrow(|error| unsafe { write_text(error, text, size) }.is_ok())
}

/// Keeps a failure for `handhold_error`. No panic passes into C.
pub fn attempt<T>(work: impl FnOnce() -> Result<T, Error>) -> Option<T> {
    let result = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::new("a fault within Handhold")));
    result.map_err(|error| LAST_ERROR.set(error.to_string())).ok()
}

pub fn succeeds(work: impl FnOnce() -> Result<(), Error>) -> bool {
    attempt(work).is_some()
}

pub fn given<T>(argument: Option<T>) -> Result<T, Error> {
    argument.ok_or_else(|| Error::new("an argument is NULL"))
}

/// The item that a constant stands for.
pub fn choose<T>(name: &str, items: impl IntoIterator<Item = T>, constant: u32) -> Result<T, Error> {
    items
        .into_iter()
        .nth(constant as usize)
        .ok_or_else(|| Error::at(name, format_args!("there is none of number {constant}")))
}

fn check_count(count: usize, expected: usize) -> Result<(), Error> {
    if count == expected { Ok(()) } else { Err(Error::at("count", format_args!("is {count}, and must be {expected}"))) }
}

/// `text` is NULL, or ends in NUL and outlives the result.
pub unsafe fn read_text<'a>(text: *const c_char) -> Result<&'a str, Error> {
    given((!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }))?.to_str().map_err(Error::new)
}

/// `text` is NULL, or has room for `size` bytes.
pub unsafe fn write_text(value: impl Display, text: *mut c_char, size: usize) -> Result<(), Error> {
    given((!text.is_null() && size > 0).then_some(()))?;
    // The caller's bytes may never have been written, so they are zeroed before they become a slice.
    let room = unsafe {
        text.write_bytes(0, size);
        std::slice::from_raw_parts_mut(text.cast::<u8>(), size - 1)
    };
    let _ = write!(&mut *room, "{value}");
    let whole = std::str::from_utf8(room).map_or_else(|error| error.valid_up_to(), str::len);
    room[whole..].fill(0);
    Ok(())
}

/// `values` is NULL, or holds `count` numbers.
pub unsafe fn read_numbers(values: *const f64, count: usize, into: &mut [f64]) -> Result<(), Error> {
    given((!values.is_null()).then_some(())).and(check_count(count, into.len()))?;
    unsafe { values.copy_to(into.as_mut_ptr(), count) };
    Ok(())
}

/// `values` is NULL, or has room for `count` numbers.
pub unsafe fn write_numbers(from: &[f64], values: *mut f64, count: usize) -> Result<(), Error> {
    given((!values.is_null()).then_some(())).and(check_count(count, from.len()))?;
    unsafe { values.copy_from(from.as_ptr(), count) };
    Ok(())
}
