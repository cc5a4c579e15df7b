//! Finds faces anywhere in a picture, with BlazeFace (Bazarevsky et al. 2019).

use glam::Vec2;

use super::crop::Crop;
use crate::Picture;
use crate::network::Network;

/// The cells along each side of the model's two grids, and the anchors in each cell.
const GRIDS: [(usize, usize); 2] = [(16, 2), (8, 6)];
/// For each anchor: the bounding box's centre and size, then the eyes, the nose, the mouth and the ears.
const BOX_NUMBERS: usize = 16;
/// Even odds. The landmark model has the last word.
const LEAST_LOGIT: f32 = 0.0;
/// The landmark model expects a square of this many times the face.
pub(super) const CROP_PER_FACE: f32 = 1.5;
/// More than this is a crowd, of which only the clearest faces count.
const MOST_FACES: usize = 6;

pub(super) struct Detector {
    network: Network,
    rgb: Vec<f32>,
}

impl Detector {
    pub(super) fn new(network: Network) -> Self {
        Self { network, rgb: Vec::new() }
    }

    /// A crop around each face in a region of the picture, the clearest first.
    pub(super) fn find(&mut self, picture: &Picture, region: Crop) -> Vec<Crop> {
        let side = self.network.side();
        region.sample(picture, side, &mut self.rgb);
        for level in &mut self.rgb {
            *level = 2.0 * *level - 1.0;
        }
        let outputs = self.network.run(&self.rgb);
        let [boxes, logits] = &outputs[..] else { return Vec::new() };
        let (boxes, _) = boxes.as_chunks::<BOX_NUMBERS>();
        let mut found: Vec<_> =
            anchors().zip(boxes).zip(logits).filter(|(_, logit)| **logit > LEAST_LOGIT).collect();
        found.sort_by(|(_, one), (_, other)| other.total_cmp(one));

        // Non-maximum suppression: a box that overlaps a clearer one is the same face.
        let mut faces: Vec<Crop> = Vec::new();
        for ((anchor, numbers), _) in found {
            let [offset, size, one_eye, other_eye] =
                std::array::from_fn(|point| Vec2::from_slice(&numbers[2 * point..]) / side as f32);
            let centre = region.locate(anchor + offset);
            let face_px = size.max_element() * region.side();
            let level = (other_eye - one_eye).normalize_or(Vec2::X);
            let is_known = faces.iter().any(|known| known.centre.distance(centre) < face_px / 2.0);
            if !is_known && faces.len() < MOST_FACES {
                faces.push(Crop { centre, across: CROP_PER_FACE * face_px * level });
            }
        }
        faces
    }
}

/// Each anchor's place in the region, from 0 to 1.
fn anchors() -> impl Iterator<Item = Vec2> {
    GRIDS.into_iter().flat_map(|(cells, each)| {
        (0..cells * cells * each).map(move |anchor| {
            let cell = anchor / each;
            (Vec2::new((cell % cells) as f32, (cell / cells) as f32) + 0.5) / cells as f32
        })
    })
}
