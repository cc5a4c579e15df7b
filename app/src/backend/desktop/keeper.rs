//! The process that owns the virtual output. It makes that the system's default, waits until the standalone has
//! gone, however that went, and gives the sound back. If it is killed too, the next one clears up after it.

use std::ffi::{CStr, CString};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::process::{self, Child, ExitCode, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;
use std::{env, thread};

use pulseaudio::protocol::{Command, LoadModuleParams, Prop, SinkFlags, SinkInfo};
use signal_hook::consts::{SIGHUP, TERM_SIGNALS};

use super::server::{SINK, Server, positions};

/// Tells the standalone's program that it is the keeper, of an output with so many channels.
const VARIABLE: &str = "EARBEAM_KEEPS_OUTPUT";
/// The keeper answers with one line: this and the name of the loudspeakers' sink, or else why it failed.
const SUCCESS: &str = "on ";
/// The virtual output's property that names the default before it.
const BEFORE: &CStr = c"earbeam.default-before";
/// A new default takes a moment to reach the session manager, so it is asked for again, for about 9 s.
const MOST_ATTEMPTS: usize = 60;
/// A session manager that has missed a request is not told of the same one again. So once in so many attempts,
/// another sink is asked for first.
const ATTEMPTS_PER_DETOUR: usize = 4;
/// The default is looked at so often, and for so long if it keeps changing.
const LOOK: Duration = Duration::from_millis(30);
const MOST_LOOKS: usize = 30;
/// On a busy machine a default is reported that does not last. One counts once it has been seen so often in a row.
const STEADY_LOOKS: usize = 6;

/// The standalone's hold on its keeper.
pub(super) struct Keeper {
    process: Child,
    /// The sink that the loudspeakers are on.
    pub device: CString,
}

impl Keeper {
    pub(super) fn start(channels: usize) -> Result<Self, String> {
        // By this path it has another name, and in a group of its own it outlives what ends the standalone's.
        let mut command = process::Command::new("/proc/self/exe");
        command
            .env(VARIABLE, channels.to_string())
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let process =
            command.spawn().map_err(|cause| format!("Earbeam cannot start its helper: {cause}."))?;
        let mut keeper = Self { process, device: CString::default() };
        let mut answer = String::new();
        if let Some(output) = keeper.process.stdout.take() {
            BufReader::new(output).read_line(&mut answer).ok();
        }
        keeper.device = device_in(answer.trim_end())?;
        Ok(keeper)
    }
}

fn device_in(answer: &str) -> Result<CString, String> {
    match answer.strip_prefix(SUCCESS) {
        Some(device) => Ok(CString::new(device).unwrap_or_default()),
        None if answer.is_empty() => Err("Earbeam's helper ended without an answer. Try again.".into()),
        None => Err(answer.into()),
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        // Waiting closes its input first.
        self.process.wait().ok();
    }
}

/// Does the keeper's job, if this process is one.
pub(crate) fn run_if_keeper() -> Option<ExitCode> {
    let channels = env::var(VARIABLE).ok()?.parse().ok()?;
    // Whoever sends these ends the standalone too, and that ends this.
    for &signal in TERM_SIGNALS.iter().chain(&[SIGHUP]) {
        signal_hook::flag::register(signal, Arc::new(AtomicBool::new(false))).ok();
    }
    let say = |line: &str| writeln!(io::stdout(), "{line}").ok();
    let _lock = match lock() {
        Ok(lock) => lock,
        Err(cause) => {
            say(&cause);
            return Some(ExitCode::FAILURE);
        }
    };
    match Server::connect().and_then(|mut server| take_over(&mut server, channels)) {
        Ok(device) => {
            say(&format!("{SUCCESS}{}", device.to_string_lossy()));
            io::copy(&mut io::stdin(), &mut io::sink()).ok();
        }
        Err(cause) => drop(say(&cause)),
    }
    let given_back = Server::connect().and_then(|mut server| give_back(&mut server));
    Some(if given_back.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Only one Earbeam has the computer's sound. So a virtual output that is found while this is held has no owner.
fn lock() -> Result<Option<File>, String> {
    let path = pulseaudio::socket_path_from_env().map(|socket| socket.with_file_name("earbeam.lock"));
    let file = path.and_then(|path| File::create(path).ok());
    match file.as_ref().map(File::try_lock) {
        Some(Err(std::fs::TryLockError::WouldBlock)) => {
            Err("Another Earbeam has the computer's sound already. Switch it off there.".into())
        }
        _ => Ok(file),
    }
}

fn take_over(server: &mut Server, channels: usize) -> Result<CString, String> {
    give_back(server)?;
    let (before, sinks) = (steady_default(server)?.unwrap_or_default(), server.sinks()?);
    let device = device_for(&sinks, &before).ok_or("The system has no sound card to play on.")?;
    let names: Vec<&str> = positions(channels).into_iter().map(|(_, name)| name).collect();
    // The name is written in hexadecimal, since PipeWire and PulseAudio quote in different ways.
    let coded: String = before.as_bytes().iter().map(|byte| format!("{byte:02x}")).collect();
    let arguments = format!(
        "sink_name={} format=float32le channels={channels} channel_map={} \
         sink_properties=\"device.description=Earbeam monitor.channel-volumes=true {}=x{coded}\"",
        SINK.to_string_lossy(),
        names.join(","),
        BEFORE.to_string_lossy(),
    );
    let module =
        LoadModuleParams { name: c"module-null-sink".into(), arguments: CString::new(arguments).ok() };
    server.tell(&Command::LoadModule(module))?;
    make_default(server, SINK, &before)?;
    Ok(device.name.clone())
}

/// The default output, unless that only passes its sound on: it would pass it to the new default, which is Earbeam.
fn device_for<'a>(sinks: &'a [SinkInfo], default: &CStr) -> Option<&'a SinkInfo> {
    let is_real = |sink: &&SinkInfo| sink.flags.intersects(SinkFlags::HARDWARE | SinkFlags::NETWORK);
    let is_filter = |sink: &SinkInfo| {
        sink.props.get_bytes(c"node.link-group").is_some()
            || sink.props.get(Prop::DeviceMasterDevice).is_some()
    };
    let default = sinks.iter().find(|sink| *sink.name == *default);
    let priority =
        |sink: &&SinkInfo| property(sink, c"priority.session").and_then(|it| it.parse::<u32>().ok());
    let best_real = || sinks.iter().filter(is_real).max_by_key(priority);
    let any_end = || default.into_iter().chain(sinks).find(|sink| !is_filter(sink) && *sink.name != *SINK);
    default.filter(is_real).or_else(best_real).or_else(any_end)
}

fn property<'a>(sink: &'a SinkInfo, name: &CStr) -> Option<&'a str> {
    Some(str::from_utf8(sink.props.get_bytes(name)?).ok()?.trim_end_matches('\0'))
}

fn steady_default(server: &mut Server) -> Result<Option<CString>, String> {
    let (mut default, mut seen) = (server.default_sink()?, 1);
    for _ in 0..MOST_LOOKS {
        if seen == STEADY_LOOKS {
            break;
        }
        thread::sleep(LOOK);
        let now = server.default_sink()?;
        seen = if now == default { seen + 1 } else { 1 };
        default = now;
    }
    Ok(default)
}

fn make_default(server: &mut Server, sink: &CStr, other: &CStr) -> Result<(), String> {
    for attempt in 0..MOST_ATTEMPTS {
        if (attempt + 1).is_multiple_of(ATTEMPTS_PER_DETOUR) {
            server.tell(&Command::SetDefaultSink(other.into())).ok();
        }
        // It is refused until the sink has appeared.
        let is_asked = server.tell(&Command::SetDefaultSink(sink.into())).is_ok();
        if steady_default(server)?.as_deref() == Some(sink) && is_asked {
            return Ok(());
        }
    }
    Err("The desktop does not let its output be changed.".into())
}

/// Removes the virtual output. A default that the user has chosen in the meantime stays.
fn give_back(server: &mut Server) -> Result<(), String> {
    let sinks = server.sinks()?;
    for own in sinks.iter().filter(|sink| *sink.name == *SINK) {
        let Some(coded) = property(own, BEFORE).and_then(|text| text.strip_prefix('x')) else {
            return Err("The system has an output called earbeam already. Remove or rename it.".into());
        };
        let byte = |digits: &[u8]| u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
        let before: Vec<u8> = coded.as_bytes().chunks(2).filter_map(byte).collect();
        let before = sinks.iter().find(|sink| sink.name.as_bytes() == before);
        if let Some(before) =
            before.filter(|_| steady_default(server).ok().flatten().as_deref() == Some(SINK))
        {
            make_default(server, &before.name, SINK).ok();
        }
        if let Some(module) = own.owner_module_index {
            server.tell(&Command::UnloadModule(module))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sink(name: &CStr, flags: SinkFlags, properties: &[(&CStr, &CStr)]) -> SinkInfo {
        let mut sink = SinkInfo { name: name.into(), flags, ..SinkInfo::new_dummy(0) };
        for (key, value) in properties {
            sink.props.set_bytes(key, value.to_bytes_with_nul());
        }
        sink
    }

    #[test]
    fn a_keeper_that_fails_always_gives_a_reason() {
        assert_eq!(device_in("on usb card"), Ok(c"usb card".into()));
        assert_eq!(device_in("No server."), Err("No server.".into()));
        assert!(device_in("").unwrap_err().contains("ended without an answer"));
    }

    #[test]
    fn an_effect_that_follows_the_default_is_never_played_on() {
        let sinks = [
            sink(c"chain", SinkFlags::empty(), &[(c"node.link-group", c"filter-chain-1")]),
            sink(c"effects", SinkFlags::empty(), &[]),
            sink(c"hdmi", SinkFlags::HARDWARE, &[(c"priority.session", c"600")]),
            sink(c"usb", SinkFlags::HARDWARE, &[(c"priority.session", c"1009")]),
        ];
        let chosen =
            |count: usize, default| device_for(&sinks[..count], default).map(|sink| sink.name.as_c_str());
        assert_eq!(chosen(4, c"hdmi"), Some(c"hdmi"));
        assert_eq!([chosen(4, c"effects"), chosen(4, c"chain")], [Some(c"usb"); 2]);
        assert_eq!(chosen(1, c"chain"), None);
    }
}
