//! Turns one track's packets into samples.

use std::io;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::packet::Packet;

use super::decoder::{Header, unsupported};
use super::layout::{self, Speaker::*};
use super::opus::{self, Opus};
use crate::error::invalid;
use crate::scene::field_tags;

pub(super) enum Codec {
    Opus(Opus),
    Other(Box<dyn AudioDecoder>),
}

/// What became of a packet.
pub(super) enum Decoded {
    Sound,
    Damaged,
    /// It has this rate and so many channels, which the first had not.
    Changed {
        rate: u32,
        channels: usize,
    },
}

impl Codec {
    pub(super) fn new(parameters: &AudioCodecParameters) -> io::Result<(Header, Self)> {
        if parameters.codec == CODEC_ID_OPUS {
            let opus = Opus::new(parameters.extra_data.as_deref().unwrap_or_default())?;
            let field = if opus.is_ambisonic { field_tags::of_opus(opus.channels) } else { Vec::new() };
            return Ok((Header { field, ..header(opus::RATE, opus.channels, parameters) }, Self::Opus(opus)));
        }
        let gapless = AudioDecoderOptions::default().gapless(true);
        let decoder = match symphonia::default::get_codecs().make_audio_decoder(parameters, &gapless) {
            Err(Error::Unsupported(_)) => return Err(unsupported(name(parameters))),
            made => made.map_err(io_error)?,
        };
        // The container's word for the rate and the channels may be wrong, where the codec has its own.
        let own = decoder.last_decoded();
        let rate = Some(own.spec().rate()).filter(|&rate| rate > 0).or(parameters.sample_rate).unwrap_or(0);
        let channels = Some(own.num_planes()).filter(|&count| count > 0);
        let channels = channels.or(parameters.channels.as_ref().map(Channels::count)).unwrap_or(0);
        let mut header = header(rate, channels, parameters);
        if let Some(mask) = mask(own.spec().channels()) {
            header.speakers = layout::of_mask(mask);
        }
        // Symphonia leaves these two of ALAC's layouts in another order than their masks have.
        match (parameters.codec, channels) {
            (CODEC_ID_ALAC, 7) => {
                header.speakers = vec![Left, Right, Centre, Lfe, BackCentre, BackLeft, BackRight]
            }
            (CODEC_ID_ALAC, 8) => {
                header.speakers =
                    vec![Left, Right, Centre, Lfe, LeftOfCentre, RightOfCentre, BackLeft, BackRight];
            }
            // It undoes the coupling of their channels in the wrong order, which shows below quality 5.
            (CODEC_ID_VORBIS, 6) => return Err(unsupported("Vorbis in 5.1")),
            _ => {}
        }
        Ok((header, Self::Other(decoder)))
    }

    /// Replaces the channels' samples with a packet's.
    pub(super) fn decode(
        &mut self,
        packet: &Packet,
        rate: u32,
        channels: &mut Vec<Vec<f32>>,
    ) -> io::Result<Decoded> {
        let decoder = match self {
            Self::Opus(opus) if (opus::RATE, opus.channels) != (rate, channels.len()) => {
                return Ok(Decoded::Changed { rate: opus::RATE, channels: opus.channels });
            }
            Self::Opus(opus) => {
                return Ok(if opus.decode(&packet.data, channels) {
                    Decoded::Sound
                } else {
                    Decoded::Damaged
                });
            }
            Self::Other(decoder) => decoder,
        };
        match decoder.decode(packet) {
            Ok(sound) if (sound.spec().rate(), sound.num_planes()) == (rate, channels.len()) => {
                sound.copy_to_vecs_planar(channels);
                Ok(Decoded::Sound)
            }
            Ok(sound) => Ok(Decoded::Changed { rate: sound.spec().rate(), channels: sound.num_planes() }),
            Err(Error::DecodeError(_) | Error::IoError(_) | Error::Unsupported(_)) => Ok(Decoded::Damaged),
            Err(error) => Err(io_error(error)),
        }
    }

    /// The delay that the codec's own header tells of.
    pub(super) fn pre_skip(&self) -> Option<u64> {
        if let Self::Opus(opus) = self { Some(opus.pre_skip) } else { None }
    }

    /// Forgets the packets so far. Opus does that by itself within the time that is decoded ahead of a seek.
    pub(super) fn reset(&mut self) {
        if let Self::Other(decoder) = self {
            decoder.reset();
        }
    }
}

/// The same coding in the other byte order.
pub(super) fn big_endian(codec: AudioCodecId) -> AudioCodecId {
    match codec {
        CODEC_ID_PCM_S24LE => CODEC_ID_PCM_S24BE,
        CODEC_ID_PCM_S32LE => CODEC_ID_PCM_S32BE,
        CODEC_ID_PCM_F32LE => CODEC_ID_PCM_F32BE,
        CODEC_ID_PCM_F64LE => CODEC_ID_PCM_F64BE,
        other => other,
    }
}

fn mask(channels: &Channels) -> Option<u32> {
    if let Channels::Positioned(positions) = channels { positions.bits().try_into().ok() } else { None }
}

fn header(rate: u32, channels: usize, parameters: &AudioCodecParameters) -> Header {
    let mask = parameters.channels.as_ref().and_then(mask).unwrap_or(0);
    Header { speakers: layout::of_mask(mask), ..Header::new(rate, channels) }
}

fn name(parameters: &AudioCodecParameters) -> &'static str {
    match parameters.codec {
        CODEC_ID_AAC => "surround AAC or HE-AAC",
        CODEC_ID_AC3 => "Dolby Digital",
        CODEC_ID_EAC3 => "Dolby Digital Plus",
        CODEC_ID_TRUEHD => "Dolby TrueHD",
        CODEC_ID_DCA => "DTS",
        _ => "sound in a coding that Earbeam does not know",
    }
}

pub(super) fn io_error(error: Error) -> io::Error {
    match error {
        Error::IoError(error) => error,
        other => invalid(format!("the file is damaged ({other})")),
    }
}
