//! Pictures from the system's cameras.

mod device;
mod mode;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "native.rs")]
mod system;
mod trouble;
mod webcam;

use std::time::Instant;

pub use device::Camera;
pub use trouble::Trouble;
pub use webcam::Webcam;

/// The system's cameras, the likeliest first. None is switched on.
pub fn cameras() -> Result<Vec<Camera>, Trouble> {
    system::list()
}

/// Switches on the camera that has `wanted` as its id or in its name, or else the first, in its fastest mode.
/// Its frames count their time from `start`. A camera that is busy or forbidden says so at the first frame.
pub fn open(cameras: &[Camera], wanted: Option<&str>, start: Instant) -> Result<(Camera, Webcam), Trouble> {
    let camera = Camera::choose(cameras, wanted)?;
    // The user may take longer to answer than a camera is given to wake.
    #[cfg(not(target_os = "linux"))]
    system::ask_permission()?;
    Ok((camera.clone(), Webcam::start(move || system::open(&camera), start)))
}
