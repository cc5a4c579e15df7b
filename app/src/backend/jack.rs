//! JACK: input and output in one callback, so nothing is buffered in between.

use std::any::Any;
use std::sync::Arc;

use earbeam_plugin::standalone::Flag;
use jack::contrib::ClosureProcessHandler;
use jack::{
    AudioIn, AudioOut, Client, ClientOptions, ClientStatus, Control, NotificationHandler, Port, PortFlags,
    PortSpec,
};

use super::stream::{Microphone, Outlet, Stream, StreamInfo};
use crate::options::{Audio, Backend};
use crate::renderer::Renderer;

/// The client that records a microphone.
const LISTENER: &str = "Earbeam microphone";

struct ShutdownWatch(Arc<Flag>);

impl NotificationHandler for ShutdownWatch {
    unsafe fn shutdown(&mut self, _: ClientStatus, _: &str) {
        self.0.set(true);
    }
}

pub(super) fn open(audio: &Audio, renderer: Arc<Renderer>) -> Result<Stream, String> {
    start(join("Earbeam")?, audio, renderer).map_err(refusal)
}

fn refusal(cause: jack::Error) -> String {
    format!("JACK refuses Earbeam: {cause}.")
}

fn join(name: &str) -> Result<Client, String> {
    if jack::jack_sys::library().is_err() {
        return Err("JACK is not installed. Choose the system's audio.".into());
    }
    // The library would print several lines for a server that simply is not there.
    jack::set_logger(jack::LoggerType::None);
    let (client, _) = Client::new(name, ClientOptions::NO_START_SERVER)
        .map_err(|_| "No JACK server is running. Start one, or choose the system's audio.")?;
    Ok(client)
}

/// So many ports, numbered from 1.
fn register<Kind: PortSpec + Default>(
    client: &Client,
    prefix: &str,
    count: usize,
) -> Result<Vec<Port<Kind>>, jack::Error> {
    (1..=count).map(|number| client.register_port(&format!("{prefix}_{number}"), Kind::default())).collect()
}

fn start(client: Client, audio: &Audio, renderer: Arc<Renderer>) -> Result<Stream, jack::Error> {
    let inputs = register::<AudioIn>(&client, "in", audio.inputs)?;
    let mut outputs = register::<AudioOut>(&client, "out", audio.outputs)?;
    let names = outputs.iter().map(|port| port.name()).collect::<Result<Vec<_>, _>>()?;
    let info = StreamInfo {
        backend: Backend::Jack,
        name: "JACK".into(),
        rate: client.sample_rate(),
        buffer: client.buffer_size(),
        inputs: audio.inputs,
        outputs: audio.outputs,
    };

    let process = ClosureProcessHandler::new(move |_, scope| {
        for port in outputs.iter_mut() {
            port.as_mut_slice(scope).fill(0.0);
        }
        renderer.play(
            scope.n_frames() as usize,
            |channel, start, samples| {
                if let Some(port) = inputs.get(channel) {
                    samples.copy_from_slice(&port.as_slice(scope)[start..][..samples.len()]);
                }
            },
            |channel, start, samples| {
                if let Some(port) = outputs.get_mut(channel) {
                    port.as_mut_slice(scope)[start..][..samples.len()].copy_from_slice(samples);
                }
            },
        );
        Control::Continue
    });
    let has_died = Arc::<Flag>::default();
    let active = client.activate_async(ShutdownWatch(has_died.clone()), process)?;
    // The inputs stay free: the sound card's are microphones.
    let flags = PortFlags::IS_INPUT | PortFlags::IS_PHYSICAL;
    let speakers = active.as_client().ports(None, Some(AudioIn::default().jack_port_type()), flags);
    for (output, speaker) in names.iter().zip(&speakers) {
        active.as_client().connect_ports_by_name(output, speaker).ok();
    }
    Ok(Stream::new(info, has_died, active))
}

/// Every port that gives sound, but Earbeam's own and those that repeat what is played.
pub(super) fn microphones() -> Vec<Microphone> {
    let Ok(client) = join(LISTENER) else { return Vec::new() };
    let ports = client.ports(None, Some(AudioOut::default().jack_port_type()), PortFlags::IS_OUTPUT);
    let others = ports.into_iter().filter(|port| !port.starts_with("Earbeam") && !port.contains(":monitor_"));
    others.map(|port| Microphone { name: port.clone(), id: port, channel: 0 }).collect()
}

/// Records a port until the result is dropped, at the rate that it gives.
pub(super) fn listen(microphone: &Microphone, mut outlet: Outlet) -> Result<(u32, Box<dyn Any>), String> {
    let client = join(LISTENER)?;
    let input = client.register_port("in", AudioIn::default()).map_err(refusal)?;
    let (name, rate) = (input.name().map_err(refusal)?, client.sample_rate());
    let process = ClosureProcessHandler::new(move |_, scope| {
        // What does not fit is lost.
        let _ = outlet.samples.push_partial_slice(input.as_slice(scope));
        Control::Continue
    });
    let active = client.activate_async(ShutdownWatch(outlet.has_died), process).map_err(refusal)?;
    (active.as_client().connect_ports_by_name(&microphone.id, &name))
        .map_err(|_| format!("JACK has no port {} any more. Choose another.", microphone.id))?;
    Ok((rate, Box::new(active)))
}
