//! `earbeam choose-file`: shows the system's file dialog for the editor, and prints the path that was chosen.
//! It ends when its standard input does, so the dialog goes with the editor even if the DAW crashes.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{process, thread};

use anyhow::{Result, ensure};
use clap::Args;
use rfd::FileDialog;

/// Nobody cancels a dialog so soon. `rfd` answers as if they had where Linux has neither a portal nor Zenity.
const NEVER_SHOWN: Duration = Duration::from_millis(400);

#[derive(Args)]
pub struct ChooseFile {
    title: String,
    #[arg(required = true)]
    extensions: Vec<String>,
    #[arg(long)]
    folder: Option<PathBuf>,
    #[arg(long)]
    save: bool,
}

impl ChooseFile {
    pub fn run(self) -> Result<()> {
        end_with_standard_input();
        #[cfg(windows)]
        show_sharp_and_on_top(&self.title);
        let (dialog, began) = (self.dialog(), Instant::now());
        let chosen = if self.save { dialog.save_file() } else { dialog.pick_file() };
        ensure!(chosen.is_some() || began.elapsed() > NEVER_SHOWN, "this system has no file dialog");
        Ok(io::stdout().write_all(chosen.unwrap_or_default().to_string_lossy().as_bytes())?)
    }

    fn dialog(&self) -> FileDialog {
        let mut extensions = self.extensions.clone();
        if cfg!(target_os = "linux") {
            extensions.extend(self.extensions.iter().map(|extension| extension.to_uppercase()));
        }
        let mut dialog =
            FileDialog::new().set_title(&self.title).add_filter("Files for Earbeam", &extensions);
        // A Mac merges all filters into one.
        if !self.save && !cfg!(target_os = "macos") {
            dialog = dialog.add_filter("All files", &["*"]);
        }
        match &self.folder {
            Some(folder) => dialog.set_directory(folder),
            None => dialog,
        }
    }
}

fn end_with_standard_input() {
    // Zenity is a child of this process. In a group of their own, one signal ends both and nothing else.
    #[cfg(unix)]
    // SAFETY: it takes no pointer.
    let leads_group = unsafe { libc::setpgid(0, 0) } == 0;
    thread::spawn(move || {
        io::copy(&mut io::stdin(), &mut io::sink()).ok();
        #[cfg(unix)]
        if leads_group {
            // SAFETY: it takes no pointer.
            unsafe { libc::kill(0, libc::SIGTERM) };
        }
        process::exit(0);
    });
}

/// Many hosts keep a plugin's window over all others. That window cannot own the dialog, since an owner stays
/// disabled if this process is ended.
#[cfg(windows)]
fn show_sharp_and_on_top(title: &str) {
    const PER_MONITOR_AWARE_V2: isize = -4;
    const HWND_TOPMOST: isize = -1;
    const KEEP_SIZE_AND_PLACE: u32 = 3;
    #[link(name = "user32")]
    unsafe extern "system" {
        safe fn SetProcessDpiAwarenessContext(context: isize) -> i32;
        fn FindWindowW(class: *const u16, title: *const u16) -> isize;
        safe fn SetWindowPos(
            window: isize,
            after: isize,
            x: i32,
            y: i32,
            width: i32,
            height: i32,
            flags: u32,
        ) -> i32;
    }
    SetProcessDpiAwarenessContext(PER_MONITOR_AWARE_V2);
    let [dialogs, title] = ["#32770", title].map(|text| text.encode_utf16().chain([0]).collect::<Vec<u16>>());
    thread::spawn(move || {
        loop {
            thread::sleep(Duration::from_millis(50));
            // SAFETY: both texts end with a zero.
            let dialog = unsafe { FindWindowW(dialogs.as_ptr(), title.as_ptr()) };
            if dialog != 0 {
                return SetWindowPos(dialog, HWND_TOPMOST, 0, 0, 0, 0, KEEP_SIZE_AND_PLACE);
            }
        }
    });
}
