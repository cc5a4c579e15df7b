//! The built plugin, in hosts and with trackers that are not its own code.

#[cfg(target_os = "linux")]
mod ardour;
mod bouncing;
#[cfg(target_os = "linux")]
mod editor;
mod playing;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod resources;
mod scenes;
mod sharing;
mod trackers;
mod validation;
#[cfg(any(target_os = "linux", windows))]
mod vst3;
#[cfg(unix)]
mod webcam;
#[cfg(windows)]
mod windows;

/// Settings under which everything in the signal path has work to do.
const SCENE: &[(&str, &str)] = &[("Azimuth", "50"), ("Width", "90"), ("Listener Y", "0.25"), ("Yaw", "-15")];
