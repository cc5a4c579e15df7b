//! The `earbeam` command.

mod choose_file;
mod console;
mod design;
mod options;
mod plot;
mod progress;
mod render;
mod report;
mod track;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

/// The status that shells give a command which Ctrl-C has ended: 128 plus the number of SIGINT.
const INTERRUPTED: i32 = 130;

/// 3-D sound from two loudspeakers
#[derive(Parser)]
#[command(name = "earbeam", version)]
struct Call {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Place a sound around the listener, and write what the loudspeakers should play
    Render(render::Render),
    Track(track::Track),
    #[command(flatten)]
    Report(report::Command),
    #[command(flatten)]
    Design(design::Command),
    /// Print a script that completes earbeam's commands and flags in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    #[command(hide = true)]
    ChooseFile(choose_file::ChooseFile),
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Render(render) => render.run(),
        Command::Track(track) => track.run(),
        Command::Report(command) => command.run(),
        Command::Design(command) => command.run(),
        Command::Completions { shell } => completions(shell),
        Command::ChooseFile(dialog) => dialog.run(),
    }
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    let mut command = without_hidden(&Call::command()).version(env!("CARGO_PKG_VERSION"));
    clap_complete::generate(shell, &mut command, "earbeam", &mut script);
    console::print(String::from_utf8(script)?.trim_end())
}

/// The command without what only the editor calls. `clap_complete` offers hidden subcommands and flags like any other.
fn without_hidden(command: &clap::Command) -> clap::Command {
    let name: &'static str = command.get_name().to_owned().leak();
    clap::Command::new(name)
        .about(command.get_about().cloned().unwrap_or_default())
        .args(command.get_arguments().filter(|argument| !argument.is_hide_set()))
        .subcommands(command.get_subcommands().filter(|inner| !inner.is_hide_set()).map(without_hidden))
}

fn interrupt() {
    if !track::stop() {
        earbeam_files::output::abandon_all();
        std::process::exit(INTERRUPTED);
    }
}

fn main() -> ExitCode {
    let call = Call::parse();
    // This fails where a signal is already ignored, as under `nohup`, and then it should stay so. But a camera's
    // recording has no other end than a signal.
    let is_recording = matches!(&call.command, Command::Track(track) if track.is_recording());
    let _ = if is_recording { ctrlc::set_handler(interrupt) } else { ctrlc::try_set_handler(interrupt) };
    match run(call.command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(refusal) => {
            console::note(format_args!("error: {refusal:#}"));
            ExitCode::FAILURE
        }
    }
}
