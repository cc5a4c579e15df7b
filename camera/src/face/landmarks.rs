//! Finds 468 points of a face, with MediaPipe's face mesh (Kartynnik et al. 2019).

use glam::Vec2;

use super::crop::Crop;
use super::detector::CROP_PER_FACE;
use super::mesh::EYE_CORNERS;
use crate::Picture;
use crate::network::Network;

/// Even odds that there is a face.
const LEAST_LOGIT: f32 = 0.0;
/// The model leans towards the middle of its crop, and stays confident while it does. So it looks again if
/// the face is off centre, or of another size or slant, by more than this share of the crop.
const WELL_AIMED: f32 = 0.02;
/// A face that has not come to rest in the crop by then is no face.
const MOST_LOOKS: usize = 4;
/// No landmarks are to be had from fewer pixels.
const LEAST_CROP_PX: f32 = 24.0;

/// A face's landmarks in the picture's pixels.
pub(super) struct Landmarks {
    pub points: Vec<Vec2>,
    /// The mean level of the middle of the face, from 0 to 1.
    pub brightness: f32,
}

impl Landmarks {
    /// The square around their bounding box that the model expects, with the eyes level.
    pub(super) fn crop(&self) -> Crop {
        let [[left, _], [right, _]] = EYE_CORNERS;
        let level = (self.points[right] - self.points[left]).normalize_or(Vec2::X);
        let upright = self.points.iter().map(|&point| Vec2::new(point.dot(level), point.dot(level.perp())));
        let (least, most) = upright.fold((Vec2::INFINITY, Vec2::NEG_INFINITY), |(least, most), point| {
            (least.min(point), most.max(point))
        });
        Crop {
            centre: level.rotate(least.midpoint(most)),
            across: CROP_PER_FACE * (most - least).max_element() * level,
        }
    }
}

pub(super) struct Landmarker {
    network: Network,
    rgb: Vec<f32>,
}

impl Landmarker {
    pub(super) fn new(network: Network) -> Self {
        Self { network, rgb: Vec::new() }
    }

    /// The face in or near a crop.
    pub(super) fn find(&mut self, picture: &Picture, mut aim: Crop) -> Option<Landmarks> {
        for _ in 0..MOST_LOOKS {
            let landmarks = self.look(picture, aim)?;
            let found = landmarks.crop();
            let miss_px = found.centre.distance(aim.centre).max(found.across.distance(aim.across) / 2.0);
            if miss_px < WELL_AIMED * aim.side() {
                return Some(landmarks);
            }
            aim = found;
        }
        None
    }

    fn look(&mut self, picture: &Picture, crop: Crop) -> Option<Landmarks> {
        if crop.side() < LEAST_CROP_PX {
            return None;
        }
        let side = self.network.side();
        crop.sample(picture, side, &mut self.rgb);
        let brightness = self.brightness();
        let outputs = self.network.run(&self.rgb);
        let [points, logits] = &outputs[..] else { return None };
        let in_picture = |&[x, y, _depth]: &[f32; 3]| crop.locate(Vec2::new(x, y) / side as f32);
        let points = points.as_chunks().0.iter().map(in_picture).collect();
        (logits[0] > LEAST_LOGIT).then_some(Landmarks { points, brightness })
    }

    fn brightness(&self) -> f32 {
        let side = self.network.side();
        let middle = side / 3..2 * side / 3;
        let rows = self.rgb.chunks_exact(3 * side).skip(middle.start).take(middle.len());
        let sum: f32 = rows.flat_map(|row| &row[3 * middle.start..3 * middle.end]).sum();
        sum / (3 * middle.len() * middle.len()) as f32
    }
}
