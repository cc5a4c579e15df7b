//! Reads and writes through the pointers that a host passes, any of which may be null.

use std::ffi::{CStr, c_char};

use nice_plug::wrapper::vst3::vst3::Steinberg::{kInvalidArgument, kResultOk, tresult};

/// Whether a host's C string is `expected`.
///
/// # Safety
/// `name` is null or a C string.
pub(super) unsafe fn is_named(name: *const c_char, expected: &CStr) -> bool {
    // SAFETY: the caller vouches for it.
    !name.is_null() && unsafe { CStr::from_ptr(name) } == expected
}

/// Writes an answer where a VST3 host has asked for it.
///
/// # Safety
/// `place` is null or can be written.
pub(super) unsafe fn reply<T>(place: *mut T, answer: Option<T>) -> tresult {
    let Some(answer) = answer.filter(|_| !place.is_null()) else { return kInvalidArgument };
    // SAFETY: the caller vouches for it.
    unsafe { place.write(answer) };
    kResultOk
}
