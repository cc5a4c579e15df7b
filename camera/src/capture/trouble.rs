//! Why a camera gives no pictures.

/// What keeps a camera from giving pictures. It prints as what happened and what to do.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Trouble {
    /// The computer has none.
    #[error("No camera was found. Plug one in, or switch it on.")]
    NoCamera,
    /// None has this name, though these are there.
    #[error("No camera is called \"{}\". Plug it in, or choose one of: {}.", .0, .1.join("; "))]
    NotFound(String, Vec<String>),
    /// Another program has it.
    #[error("Another program is using the camera. End its call or close it.")]
    Busy,
    /// The system does not let this program use it.
    #[error("Earbeam may not use the camera. {PERMISSION}.")]
    Forbidden,
    /// It was there, and has gone.
    #[error("The camera has been unplugged. Plug it in again.")]
    Unplugged,
    /// It is open, and sends nothing that can be read.
    #[error("The camera sends no pictures. Check its cable and its privacy switch.")]
    Silent,
    /// It has no mode whose pictures can be read.
    #[error("The camera has no YUYV, NV12, grey or Motion JPEG mode. Choose another camera.")]
    NoUsableMode,
    /// Anything else, in the system's words.
    #[error("The camera cannot be used: {0}.")]
    Failed(String),
}

const PERMISSION: &str = if cfg!(target_os = "macos") {
    "Allow it in System Settings, Privacy & Security, Camera"
} else if cfg!(windows) {
    "Let desktop apps use it in Settings, Privacy & security, Camera"
} else {
    "Add yourself to the group \"video\" and log in again. A DAW in a Flatpak or Snap needs access to devices"
};
