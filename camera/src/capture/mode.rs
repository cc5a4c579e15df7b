//! A camera's modes, and the pictures that come in each.

use std::io::Cursor;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::Picture;
use crate::picture::{Layout, Range};

/// A face at a desk then has about the 192 pixels that the landmark model takes.
pub(super) const BEST_SIZE: [usize; 2] = [640, 480];
/// With fewer rows the poses tremble, which no frame rate makes up for.
const LEAST_ROWS: usize = 360;

/// How a camera packs its pictures, the best first: JPEG takes time to make and to undo.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Encoding {
    Yuyv,
    Nv12,
    Jpeg,
    Grey,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mode {
    pub encoding: Encoding,
    pub width: usize,
    pub height: usize,
    pub rate_hz: f32,
}

impl Mode {
    /// The fastest mode that is large enough. Of those, the smallest, in the best encoding.
    pub(super) fn best(modes: impl IntoIterator<Item = Self>) -> Option<Self> {
        modes.into_iter().min_by_key(|mode| {
            // 29.97 is as fast as 30.
            let slowness = -mode.rate_hz.round() as i32;
            let misfit = (mode.width * mode.height).abs_diff(BEST_SIZE[0] * BEST_SIZE[1]);
            (mode.height < LEAST_ROWS, mode.encoding == Encoding::Grey, slowness, misfit, mode.encoding)
        })
    }

    /// `None` for a frame that is damaged or cut short, as the first few from many cameras are. Rows start
    /// `stride` bytes apart, if the system says so; otherwise the frame's size tells.
    pub(super) fn decode(&self, bytes: Vec<u8>, stride: Option<usize>) -> Option<Picture> {
        let Self { width, height, .. } = *self;
        let stride_of = |rows: usize| stride.or(bytes.len().checked_div(rows));
        let layout = match self.encoding {
            Encoding::Yuyv => Layout::yuyv(width, height, stride_of(height).filter(|&row| row >= 2 * width)?),
            Encoding::Nv12 => {
                Layout::nv12(width, height, stride_of(height * 3 / 2).filter(|&row| row >= width)?)
            }
            Encoding::Grey => {
                Layout::grey(width, height, stride_of(height).filter(|&row| row >= width)?, Range::Full)
            }
            Encoding::Jpeg => return decode_jpeg(&bytes),
        };
        Picture::new(bytes, layout)
    }
}

fn decode_jpeg(bytes: &[u8]) -> Option<Picture> {
    let options = DecoderOptions::new_fast().jpeg_set_out_colorspace(ColorSpace::YCbCr);
    let mut decoder = JpegDecoder::new_with_options(Cursor::new(bytes), options);
    let pixels = decoder.decode().ok()?;
    let (width, height) = decoder.dimensions()?;
    let is_grey = pixels.len() == width * height;
    let layout = if is_grey {
        Layout::grey(width, height, width, Range::Full)
    } else {
        Layout::interleaved(width, height)
    };
    Picture::new(pixels, layout)
}

#[cfg(test)]
mod tests {
    use super::Encoding::*;
    use super::*;

    fn mode(encoding: Encoding, width: usize, height: usize, rate_hz: f32) -> Mode {
        Mode { encoding, width, height, rate_hz }
    }

    #[test]
    fn the_fastest_mode_that_shows_a_face_well_is_chosen() {
        let tiny = mode(Yuyv, 320, 240, 120.0);
        let plain = mode(Yuyv, 640, 480, 29.97);
        let usual = [
            tiny,
            mode(Jpeg, 640, 480, 30.0),
            plain,
            mode(Jpeg, 1_920, 1_080, 30.0),
            mode(Grey, 640, 360, 60.0),
        ];
        assert_eq!(Mode::best(usual), Some(plain));
        let fast = mode(Jpeg, 1_280, 720, 60.0);
        assert_eq!(Mode::best(usual.into_iter().chain([fast])), Some(fast));
        assert_eq!(Mode::best([tiny]), Some(tiny));
    }

    /// A picture whose left half is red and whose right half is blue.
    fn assert_red_and_blue(picture: Option<Picture>) {
        let picture = picture.expect("a picture");
        for (x, expected) in [(2.0, [1.0, 0.0, 0.0]), (picture.width() as f32 - 2.0, [0.0, 0.0, 1.0])] {
            let found = picture.rgb(x, 1.5);
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.03), "{found:?}");
        }
    }

    // BT.601's red is Y 81, Cb 90, Cr 240, and its blue is 41, 240, 110.
    #[test]
    fn packed_and_planar_frames_have_their_colours_whatever_pads_their_rows() {
        let row = [[81, 90, 81, 240].repeat(2), [41, 240, 41, 110].repeat(2), vec![0; 8]].concat();
        for stride in [Some(24), None] {
            assert_red_and_blue(mode(Yuyv, 8, 2, 30.0).decode(row.repeat(2), stride));
        }
        let luma = [81, 81, 81, 81, 41, 41, 41, 41, 0, 0].repeat(2);
        let frame = [luma, vec![90, 240, 90, 240, 240, 110, 240, 110, 0, 0]].concat();
        assert_red_and_blue(mode(Nv12, 8, 2, 30.0).decode(frame, None));
    }

    #[test]
    fn a_jpeg_frame_needs_no_huffman_tables() {
        assert_red_and_blue(
            mode(Jpeg, 32, 16, 30.0).decode(include_bytes!("red-and-blue.mjpeg").into(), None),
        );
    }

    #[test]
    fn a_frame_that_is_cut_short_gives_no_picture() {
        for encoding in [Yuyv, Nv12, Jpeg, Grey] {
            for (length, stride) in [(0, None), (100, None), (1_000, Some(1_280))] {
                assert!(mode(encoding, 640, 480, 30.0).decode(vec![0xff; length], stride).is_none());
            }
        }
    }
}
