//! `earbeam-app`, the standalone: the plugin's processor and editor on a sound card of their own.
//!
//! The framework's standalone takes its devices from flags alone, remembers nothing and delays its input
//! by 150 ms, so it is not used.

#![cfg_attr(not(test), windows_subsystem = "windows")]

mod audio_tab;
mod backend;
mod fitting;
mod launch;
mod options;
mod panel;
mod player;
mod renderer;
mod saved;
mod shared;
mod source;
mod strip;
mod supervisor;
mod sweeps;
#[cfg(test)]
mod testing;

use std::error::Error;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clap::Parser;
use earbeam_files::Preset;
use earbeam_files::config::Config;
use earbeam_plugin::standalone::{Controls, Player};
use signal_hook::consts::TERM_SIGNALS;

use self::fitting::Fitter;
use self::launch::Launch;
use self::options::Options;
use self::panel::Panel;
use self::player::Playlist;
use self::renderer::Renderer;
use self::saved::Saved;
use self::shared::{Report, Request, Shared};
use self::source::Source;
use self::supervisor::Supervisor;

/// Once all is saved, the window has this long to close. One whose display has died never would.
const CLOSING_TIMEOUT: Duration = Duration::from_secs(5);

fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    if let Some(outcome) = backend::run_if_keeper() {
        return outcome;
    }
    let launch = Launch::find();
    let options = Options::parse();
    if options.list_devices {
        for device in backend::devices() {
            let plays = if device.plays { "out" } else { "" };
            let records = if device.records { "in" } else { "" };
            println!("{plays:3} {records:2}  {:28} {}", device.id, device.name);
        }
        return ExitCode::SUCCESS;
    }
    if let Err(error) = play(&options, launch) {
        launch.complain(error);
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn play(options: &Options, launch: Launch) -> Result<(), Box<dyn Error>> {
    let player = Player::new(Config::of_user());
    let instance = player.controls();
    let recalled =
        Saved::recall(&instance).inspect_err(|error| eprintln!("warning: {error}")).unwrap_or_default();
    let saved = Saved::of(&instance, recalled.audio.clone());
    apply_flags(&instance, options)?;

    let is_closing = Arc::new(AtomicBool::new(false));
    for &signal in TERM_SIGNALS {
        // The first signal saves and closes; a second ends the program at once.
        signal_hook::flag::register_conditional_shutdown(signal, 1, is_closing.clone())?;
        signal_hook::flag::register(signal, is_closing.clone())?;
    }
    let request = Request {
        audio: options.audio(&recalled.audio),
        remembered: recalled.audio,
        source: source(options)?,
    };
    let shared = Shared::new(request, is_closing);
    let renderer = Arc::new(Renderer::new(player));
    let panel = Panel::new(shared.clone(), Fitter::new(instance.clone(), renderer.clone(), shared.clone()));

    thread::scope(|scope| {
        let (started, first_report) = mpsc::channel();
        let (_attending, window_has_gone) = mpsc::channel::<()>();
        let (instance, shared) = (&instance, &shared);
        scope.spawn(move || {
            let mut supervisor = Supervisor::new(instance.clone(), renderer, shared.clone(), saved);
            started.send(supervisor.tick().clone()).ok();
            supervisor.run();
            shared.repaint();
            if window_has_gone.recv_timeout(CLOSING_TIMEOUT) == Err(RecvTimeoutError::Timeout) {
                std::process::exit(0);
            }
        });
        let result = first_report
            .recv()
            .map_err(Into::into)
            .and_then(|report| attend(instance, shared, panel, options, launch, report));
        if result.is_err() {
            shared.is_closing.store(true, Relaxed);
        }
        result
    })
}

fn source(options: &Options) -> earbeam_files::Result<Source> {
    Ok(match options.files().as_slice() {
        [] if options.computer => Source::Computer,
        [] if options.demo => Source::Demo,
        [] => Source::Input,
        paths => Source::Files(Playlist::of(paths)?),
    })
}

/// Shows the window until it is closed. With no window, leaves the supervisor to run until a signal.
fn attend(
    instance: &Controls,
    shared: &Shared,
    panel: Panel,
    options: &Options,
    launch: Launch,
    report: Report,
) -> Result<(), Box<dyn Error>> {
    if let Some(problem) = report.file_problem {
        return Err(problem.into());
    }
    if let Some(info) = &report.stream {
        eprintln!("Playing on {}: {} Hz, buffers of {} frames", info.name, info.rate, info.buffer);
    }
    if !options.no_window {
        // SAFETY: this process is Earbeam's alone, and has no other window.
        match unsafe { instance.open_window(Arc::new(panel)) } {
            Ok(run_until_closed) => {
                let result = run_until_closed();
                shared.is_closing.store(true, Relaxed);
                return Ok(result?);
            }
            // With neither a window nor a terminal, nobody could stop the sound.
            Err(cause) if launch == Launch::Desktop => return Err(no_window(&*cause).into()),
            Err(cause) => eprintln!("warning: {}; playing without one", no_window(&*cause)),
        }
    }
    report.device_problem.map_or(Ok(()), |problem| Err(problem.into()))
}

fn no_window(cause: &dyn Error) -> String {
    if cfg!(windows) {
        // The cause is the system's last error, which where OpenGL is missing is "Success".
        "no window can be opened, since it needs OpenGL 3.2: install your graphics card's driver".into()
    } else {
        format!("no window can be opened ({cause})")
    }
}

fn apply_flags(instance: &Controls, options: &Options) -> Result<(), Box<dyn Error>> {
    let mut preset = Preset::default();
    for path in &options.preset {
        preset.merge(&Preset::find(path)?);
    }
    for (name, value) in &options.set {
        preset.assign(name, value)?;
    }
    Ok(instance.apply(&preset)?)
}
