//! Where messages go: to the terminal that started the standalone, or to a box if a click did.

use std::env;
use std::fmt::Display;

use rfd::{MessageDialog, MessageLevel};

/// Is set by the desktop entry on Linux, and by `Info.plist` on a Mac.
const FROM_DESKTOP: &str = "EARBEAM_FROM_DESKTOP";

/// How the program was started.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Launch {
    Terminal,
    Desktop,
}

impl Launch {
    /// Call it before anything is printed.
    pub(super) fn find() -> Self {
        if join_terminal() && env::var_os(FROM_DESKTOP).is_none() { Self::Terminal } else { Self::Desktop }
    }

    /// Tells why the program ends.
    pub(super) fn complain(self, error: impl Display) {
        eprintln!("error: {error}");
        if self == Self::Desktop {
            let message = MessageDialog::new().set_level(MessageLevel::Error).set_title("Earbeam");
            message.set_description(error.to_string()).show();
        }
    }
}

/// The program has no console of its own. This takes its parent's, and tells whether what is printed goes anywhere.
#[cfg(windows)]
fn join_terminal() -> bool {
    use std::os::windows::io::AsRawHandle;

    const ATTACH_PARENT_PROCESS: u32 = u32::MAX;
    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn AttachConsole(process: u32) -> i32;
    }
    AttachConsole(ATTACH_PARENT_PROCESS) != 0 || !std::io::stderr().as_raw_handle().is_null()
}

#[cfg(not(windows))]
fn join_terminal() -> bool {
    true
}
