//! All of the computer's sound on Linux: from a virtual output that is made the default, to the real one.
//!
//! Neither stream may be moved, so when its device goes it ends, and is never handed to the default. That is what
//! rules out feedback.

mod keeper;
mod server;

use std::ffi::CString;
use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use earbeam_plugin::standalone::Flag;
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{
    self, Command, CreatePlaybackStreamReply, CreateRecordStreamReply, DESCRIPTOR_SIZE, Descriptor,
    DescriptorFlags, PlaybackStreamParams, Prop, Props, ProtocolError, RecordStreamParams, SampleFormat,
    SampleSpec,
};
use rtrb::Producer;

use self::keeper::Keeper;
pub(crate) use self::keeper::run_if_keeper;
use self::server::{SINK, Server, channel_map};
use super::asrc::Asrc;
use super::stream::{Stream, StreamInfo};
use crate::options::{Audio, Backend};
use crate::renderer::Renderer;

/// The server's positions for channels end with 7.1.
const MOST_CHANNELS: usize = 8;
/// The buffers that wait in the server. They reach it through a socket, from a thread that may have no priority.
const BUFFERS: u32 = 4;
/// The most frames that are sent in one message.
const MESSAGE_FRAMES: usize = 1_024;
/// What is not sound has this in the place of its stream's number.
const COMMAND: u32 = u32::MAX;
/// Leaves one of a buffer's sizes to the server.
const ANY: u32 = u32::MAX;

/// The streams end before the keeper gives the sound back.
struct Running {
    sockets: Vec<UnixStream>,
    threads: Vec<JoinHandle<()>>,
    _keeper: Keeper,
}

impl Running {
    fn spawn(
        &mut self,
        server: Server,
        has_died: &Arc<Flag>,
        work: impl FnOnce(Server) -> Result<(), ProtocolError> + Send + 'static,
    ) -> Result<(), String> {
        let socket = server.socket.get_ref();
        let socket =
            socket.set_read_timeout(None).and(socket.try_clone()).map_err(|cause| cause.to_string())?;
        let has_died = has_died.clone();
        self.sockets.push(socket);
        self.threads.push(thread::spawn(move || {
            super::priority::raise();
            work(server).ok();
            has_died.set(true);
        }));
        Ok(())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        for (socket, thread) in self.sockets.iter().zip(self.threads.drain(..)) {
            socket.shutdown(Shutdown::Both).ok();
            thread.join().ok();
        }
    }
}

pub(super) fn open(audio: &Audio, renderer: &Arc<Renderer>) -> Result<Stream, String> {
    let inputs = audio.inputs.clamp(2, MOST_CHANNELS);
    let keeper = Keeper::start(inputs)?;
    let (mut player, mut recorder) = (Server::connect()?, Server::connect()?);
    let sinks = player.sinks()?;
    let gone = "The sound card has gone.";
    let device = sinks.iter().find(|sink| sink.name == keeper.device).ok_or(gone)?;
    let monitor =
        sinks.iter().find(|sink| *sink.name == *SINK).and_then(|sink| sink.monitor_source_name.clone());
    let outputs = audio.outputs.min(device.sample_spec.channels.into()).clamp(2, MOST_CHANNELS);

    let played: CreatePlaybackStreamReply = player.ask(&playback(audio, outputs, device.name.clone()))?;
    if played.sink_name.as_ref() != Some(&device.name) {
        return Err(gone.into());
    }
    recorder.ask::<CreateRecordStreamReply>(&recording(audio, inputs, monitor.ok_or(gone)?))?;
    let (ring, asrc) = Asrc::new(inputs, audio.rate, audio.rate, audio.buffer as usize)?;
    let info = StreamInfo {
        backend: Backend::System,
        name: device.description.as_ref().unwrap_or(&device.name).to_string_lossy().into_owned(),
        rate: audio.rate,
        buffer: played.buffer_attr.target_length / bytes(1, outputs),
        inputs,
        outputs,
    };
    let (has_died, renderer) = (Arc::default(), renderer.clone());
    let mut running = Running { sockets: Vec::new(), threads: Vec::new(), _keeper: keeper };
    running.spawn(recorder, &has_died, move |server| record(server, ring, inputs))?;
    running.spawn(player, &has_died, move |server| play(server, &played, &renderer, asrc, outputs))?;
    Ok(Stream::new(info, has_died, running))
}

/// The output that the user has made the default in Earbeam's place, if any.
pub(crate) fn other_default() -> Option<String> {
    let mut server = Server::connect().ok()?;
    let default = server.default_sink().ok()?.filter(|name| **name != *SINK)?;
    let sink = server.sinks().ok()?.into_iter().find(|sink| sink.name == default)?;
    Some(sink.description.unwrap_or(sink.name).to_string_lossy().into_owned())
}

fn bytes(frames: u32, channels: usize) -> u32 {
    frames * (channels * size_of::<f32>()) as u32
}

fn floats(audio: &Audio, channels: usize) -> SampleSpec {
    SampleSpec { format: SampleFormat::Float32Le, channels: channels as u8, sample_rate: audio.rate }
}

/// For a stream that stays on its device, with its channels as they are.
fn pinned() -> StreamFlags {
    StreamFlags { no_move: true, no_remix_channels: true, adjust_latency: true, ..Default::default() }
}

fn properties() -> Props {
    let mut props = Props::new();
    props.set(Prop::MediaName, c"All of the computer's sound");
    props
}

fn playback(audio: &Audio, channels: usize, device: CString) -> Command {
    let buffer = bytes(audio.buffer, channels);
    Command::CreatePlaybackStream(PlaybackStreamParams {
        sample_spec: floats(audio, channels),
        channel_map: channel_map(channels),
        sink_name: Some(device),
        buffer_attr: BufferAttr {
            max_length: ANY,
            target_length: BUFFERS * buffer,
            pre_buffering: ANY,
            minimum_request_length: buffer,
            fragment_size: ANY,
        },
        flags: pinned(),
        props: properties(),
        ..Default::default()
    })
}

fn recording(audio: &Audio, channels: usize, monitor: CString) -> Command {
    Command::CreateRecordStream(RecordStreamParams {
        sample_spec: floats(audio, channels),
        channel_map: channel_map(channels),
        source_name: Some(monitor),
        buffer_attr: BufferAttr { fragment_size: bytes(audio.buffer, channels), ..Default::default() },
        flags: pinned(),
        props: properties(),
        ..Default::default()
    })
}

/// Reads a message that is not sound, and gives the bytes that it asks for. One that ends the stream is an error.
fn requested(server: &mut Server, length: u32) -> Result<u32, ProtocolError> {
    match server.read_command(length)? {
        Some(Command::Request(request)) => Ok(request.length),
        Some(Command::PlaybackStreamKilled(_) | Command::RecordStreamKilled(_))
        | Some(Command::PlaybackStreamMoved(_) | Command::RecordStreamMoved(_)) => {
            Err(io::Error::from(io::ErrorKind::ConnectionAborted).into())
        }
        _ => Ok(0),
    }
}

fn record(mut server: Server, mut ring: Producer<f32>, channels: usize) -> Result<(), ProtocolError> {
    let (mut frame, mut filled) = ([[0; 4]; MOST_CHANNELS], 0);
    let frame_bytes = bytes(1, channels) as usize;
    loop {
        let message = protocol::read_descriptor(&mut server.socket)?;
        if message.channel == COMMAND {
            requested(&mut server, message.length)?;
            continue;
        }
        // A message may end in the middle of a frame.
        let mut left = message.length as usize;
        while left > 0 {
            let count = left.min(frame_bytes - filled);
            server.socket.read_exact(&mut frame.as_flattened_mut()[filled..filled + count])?;
            left -= count;
            filled = (filled + count) % frame_bytes;
            if filled == 0 && ring.slots() >= channels {
                for sample in &frame[..channels] {
                    ring.push(f32::from_le_bytes(*sample)).ok();
                }
            }
        }
    }
}

fn play(
    mut server: Server,
    stream: &CreatePlaybackStreamReply,
    renderer: &Renderer,
    mut asrc: Asrc,
    outputs: usize,
) -> Result<(), ProtocolError> {
    let (frame_bytes, mut wanted) = (bytes(1, outputs) as usize, stream.requested_bytes as usize);
    let mut message = vec![0; DESCRIPTOR_SIZE + MESSAGE_FRAMES * frame_bytes];
    loop {
        while wanted >= frame_bytes {
            let frames = (wanted / frame_bytes).min(MESSAGE_FRAMES);
            let message = &mut message[..DESCRIPTOR_SIZE + frames * frame_bytes];
            let Some((head, sound)) = message.split_first_chunk_mut() else { return Ok(()) };
            let (length, flags) = (sound.len() as u32, DescriptorFlags::empty());
            protocol::encode_descriptor(
                head,
                &Descriptor { length, channel: stream.channel, offset: 0, flags },
            );
            sound.fill(0);
            let samples = sound.as_chunks_mut::<4>().0;
            asrc.play(renderer, frames, |channel, start, played| {
                let to =
                    samples.chunks_exact_mut(outputs).skip(start).filter_map(|frame| frame.get_mut(channel));
                for (to, sample) in to.zip(played) {
                    *to = sample.to_le_bytes();
                }
            });
            server.socket.get_mut().write_all(message)?;
            wanted -= frames * frame_bytes;
        }
        let length = protocol::read_descriptor(&mut server.socket)?.length;
        wanted += requested(&mut server, length)? as usize;
    }
}
