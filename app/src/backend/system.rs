//! The system's own audio: ALSA, Core Audio or WASAPI.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, ErrorKind, FromSample, I24, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize,
    SupportedStreamConfig, SupportedStreamConfigRange,
};
use earbeam_plugin::standalone::Flag;
use rtrb::Producer;

use super::asrc::{Asrc, MOST_FRAMES};
use super::priority;
use super::stream::{Microphone, Outlet, Stream, StreamInfo};
use crate::options::{Audio, Backend};
use crate::renderer::Renderer;

pub(crate) const NAME: &str = if cfg!(target_os = "linux") { "ALSA" } else { "System" };

/// The sample formats that are played, best first.
const FORMATS: [SampleFormat; 4] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];

/// ALSA's source of silence, and its sink.
const NULL_DEVICE: &str = "null";

/// The most inputs of one device that are offered as microphones.
const MOST_MICROPHONES: usize = 8;
/// A microphone's delay does not matter, and a large buffer does not drop out.
const MICROPHONE_BUFFER: u32 = 2_048;

/// A device as the user picks it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Device {
    pub id: String,
    pub name: String,
    pub plays: bool,
    pub records: bool,
}

fn describe(device: &cpal::Device) -> Option<Device> {
    let (id, name) = (device.id().ok()?.id().to_owned(), device.description().ok()?.name().to_owned());
    Some(Device { id, name, plays: device.supports_output(), records: device.supports_input() })
}

pub(crate) fn devices() -> Vec<Device> {
    cpal::default_host().devices().into_iter().flatten().filter_map(|device| describe(&device)).collect()
}

#[cfg(not(target_os = "linux"))]
pub(super) fn default_output() -> Option<Device> {
    describe(&cpal::default_host().default_output_device()?)
}

fn find(wanted: &str) -> Result<cpal::Device, String> {
    let host = cpal::default_host();
    let is_it =
        |device: &cpal::Device| describe(device).is_some_and(|it| it.id == wanted || it.name == wanted);
    let listed = host.devices().into_iter().flatten().find(is_it);
    let found = listed.or_else(|| host.device_by_id(&cpal::DeviceId::new(host.id(), wanted)));
    found.ok_or_else(|| format!("There is no sound device called {wanted}. Plug it in, or choose another."))
}

/// On a Mac, asking for a rate changes it for every program, so there the device keeps the one that it has.
fn rate_to_ask(present: Result<SupportedStreamConfig, cpal::Error>, wanted: u32) -> u32 {
    present.ok().filter(|_| cfg!(target_os = "macos")).map_or(wanted, |present| present.sample_rate())
}

/// The device's way of running that is nearest to what is wanted.
fn nearest(
    offers: impl Iterator<Item = SupportedStreamConfigRange>,
    channels: usize,
    rate: u32,
    buffer: u32,
) -> Option<(StreamConfig, SampleFormat)> {
    let rate_of =
        |offer: &SupportedStreamConfigRange| rate.clamp(offer.min_sample_rate(), offer.max_sample_rate());
    let offer = offers.filter(|offer| FORMATS.contains(&offer.sample_format())).min_by_key(|offer| {
        let has = usize::from(offer.channels());
        let missing_channels = channels.saturating_sub(has);
        let format_rank = FORMATS.iter().position(|it| *it == offer.sample_format());
        (missing_channels, rate_of(offer).abs_diff(rate), has, format_rank)
    })?;
    let buffer_size = match *offer.buffer_size() {
        SupportedBufferSize::Range { min, max } => BufferSize::Fixed(buffer.max(min).min(max)),
        _ => BufferSize::Fixed(buffer),
    };
    Some((
        StreamConfig { channels: offer.channels(), sample_rate: rate_of(&offer), buffer_size },
        offer.sample_format(),
    ))
}

/// Calls a function that is generic in its sample type, for a format of `FORMATS`.
macro_rules! in_format {
    ($format:expr, $function:ident($($argument:expr),*)) => {
        match $format {
            SampleFormat::I32 => $function::<i32>($($argument),*),
            SampleFormat::I24 => $function::<I24>($($argument),*),
            SampleFormat::I16 => $function::<i16>($($argument),*),
            _ => $function::<f32>($($argument),*),
        }
    };
}

pub(super) fn open(audio: &Audio, renderer: &Arc<Renderer>) -> Result<Stream, String> {
    let device = match &audio.output_device {
        Some(wanted) => find(wanted)?,
        None => cpal::default_host()
            .default_output_device()
            .ok_or("This computer has no sound card to play on.")?,
    };
    let name = describe(&device).map_or_else(|| "The sound card".into(), |device| device.name);
    let offers = device.supported_output_configs().map_err(|cause| refusal(&name, &cause))?;
    let rate = rate_to_ask(device.default_output_config(), audio.rate);
    let (config, format) = nearest(offers, audio.outputs, rate, audio.buffer)
        .ok_or_else(|| format!("{name} plays no sample format that Earbeam knows. Choose another device."))?;
    let (rate, has_died) = (config.sample_rate, Arc::<Flag>::default());
    let input =
        audio.input_device.as_ref().map(|wanted| open_input(wanted, audio, rate, &has_died)).transpose()?;
    let inputs = input.as_ref().map_or(0, |(_, asrc)| asrc.channels());
    let (recording, asrc) = input.unzip();

    let playing =
        start(&name, in_format!(format, play(&device, config, renderer.clone(), asrc, watch(&has_died))))?;
    let buffer = playing.buffer_size().unwrap_or(audio.buffer);
    let outputs = audio.outputs.min(config.channels.into());
    let info = StreamInfo { backend: Backend::System, name, rate, buffer, inputs, outputs };
    Ok(Stream::new(info, has_died, (playing, recording)))
}

fn open_input(
    wanted: &str,
    audio: &Audio,
    rate: u32,
    has_died: &Arc<Flag>,
) -> Result<(cpal::Stream, Asrc), String> {
    let device = find(wanted)?;
    let offers = device.supported_input_configs().map_err(|cause| refusal(wanted, &cause))?;
    let input_rate = rate_to_ask(device.default_input_config(), rate);
    let (config, format) = nearest(offers, audio.inputs, input_rate, audio.buffer).ok_or_else(|| {
        format!("{wanted} records no sample format that Earbeam knows. Choose another input.")
    })?;
    let has = usize::from(config.channels);
    let inputs = if has >= audio.inputs { audio.inputs } else { has.min(2) };
    let (ring, asrc) = Asrc::new(inputs, config.sample_rate, rate, audio.buffer as usize)?;
    let stream =
        start(wanted, in_format!(format, record(&device, config, ring, 0..inputs, watch(has_died))))?;
    Ok((stream, asrc))
}

/// Each input of each device that records.
pub(super) fn microphones() -> Vec<Microphone> {
    let mut microphones = Vec::new();
    for device in cpal::default_host().input_devices().into_iter().flatten() {
        let (Some(Device { id, name, .. }), Ok(config)) = (describe(&device), device.default_input_config())
        else {
            continue;
        };
        if id == NULL_DEVICE {
            continue;
        }
        // ALSA gives several devices of one card the same name.
        let is_taken = microphones.iter().any(|other: &Microphone| other.name.starts_with(&name));
        let name = if is_taken { format!("{name} ({id})") } else { name };
        let channels = usize::from(config.channels()).min(MOST_MICROPHONES);
        for channel in 0..channels {
            let name = if channels > 1 { format!("{name}, input {}", channel + 1) } else { name.clone() };
            microphones.push(Microphone { name, id: id.clone(), channel });
        }
    }
    microphones
}

/// Records one input until the result is dropped, at the nearest to `rate`, which it gives.
pub(super) fn listen(
    microphone: &Microphone,
    rate: u32,
    outlet: Outlet,
) -> Result<(u32, Box<dyn Any>), String> {
    let (device, name, channel) = (find(&microphone.id)?, &microphone.name, microphone.channel);
    // With fewer channels than it has, the system would mix them.
    let channels = device.default_input_config().map_err(|cause| refusal(name, &cause))?.channels();
    let offers = device.supported_input_configs().map_err(|cause| refusal(name, &cause))?;
    let (config, format) = nearest(offers, channels.into(), rate, MICROPHONE_BUFFER)
        .filter(|(config, _)| channel < config.channels.into())
        .ok_or_else(|| format!("{name} records no sample format that Earbeam knows. Choose another."))?;
    let rate = config.sample_rate;
    let stream = in_format!(
        format,
        record(&device, config, outlet.samples, channel..channel + 1, watch(&outlet.has_died))
    );
    Ok((rate, Box::new(start(name, stream)?)))
}

fn start(name: &str, built: Result<cpal::Stream, cpal::Error>) -> Result<cpal::Stream, String> {
    built.and_then(|stream| stream.play().map(|()| stream)).map_err(|cause| refusal(name, &cause))
}

fn refusal(name: &str, cause: &cpal::Error) -> String {
    match cause.kind() {
        ErrorKind::DeviceBusy => {
            format!("{name} is in use by another program. Close that, or choose another device.")
        }
        _ => format!(
            "{name} cannot be opened: {}. Choose another device.",
            cause.to_string().trim_end_matches('.')
        ),
    }
}

fn watch(has_died: &Arc<Flag>) -> impl FnMut(cpal::Error) + Send + use<> {
    let has_died = has_died.clone();
    move |error| {
        if !matches!(error.kind(), ErrorKind::Xrun | ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged) {
            has_died.set(true);
        }
    }
}

/// Only a stream's callback runs on its thread.
fn raise_at_first_call(device: &cpal::Device) -> impl FnMut() + Send + use<> {
    // This one never waits, and would take a whole core from the desktop.
    let mut is_due = device.id().is_ok_and(|id| id.id() != NULL_DEVICE);
    move || {
        if std::mem::take(&mut is_due) {
            priority::raise();
        }
    }
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    renderer: Arc<Renderer>,
    mut asrc: Option<Asrc>,
    on_error: impl FnMut(cpal::Error) + Send + 'static,
) -> Result<cpal::Stream, cpal::Error> {
    /// The largest 24-bit sample. An integer format cannot hold 1 itself.
    const FULL_SCALE: f32 = 1.0 - 1.0 / 8_388_608.0;
    let width = usize::from(config.channels);
    let mut raise_priority = raise_at_first_call(device);
    let callback = move |whole: &mut [T], _: &_| {
        raise_priority();
        whole.fill(T::EQUILIBRIUM);
        for buffer in whole.chunks_mut(MOST_FRAMES * width) {
            let frames = buffer.len() / width;
            let write = |channel: usize, start: usize, samples: &[f32]| {
                let to =
                    buffer.chunks_exact_mut(width).skip(start).filter_map(|frame| frame.get_mut(channel));
                for (to, sample) in to.zip(samples) {
                    *to = T::from_sample(sample.min(FULL_SCALE));
                }
            };
            match &mut asrc {
                Some(asrc) => asrc.play(&renderer, frames, write),
                None => renderer.play(frames, |_, _, _| {}, write),
            }
        }
    };
    device.build_output_stream(config, callback, on_error, None)
}

fn record<T: SizedSample>(
    device: &cpal::Device,
    config: StreamConfig,
    mut ring: Producer<f32>,
    channels: Range<usize>,
    on_error: impl FnMut(cpal::Error) + Send + 'static,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let mut raise_priority = raise_at_first_call(device);
    let callback = move |buffer: &[T], _: &_| {
        raise_priority();
        let frames = buffer.chunks_exact(config.channels.into()).take(ring.slots() / channels.len());
        for sample in frames.flat_map(|frame| &frame[channels.clone()]) {
            ring.push(sample.to_sample()).ok();
        }
    };
    device.build_input_stream(config, callback, on_error, None)
}
