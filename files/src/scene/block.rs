//! An object's position, gain and size over time.

use glam::FloatExt;

use super::position::Position;

/// Masters round their times to 10 µs. Blocks that are closer than this were meant to touch.
const JOINED_S: f64 = 50e-6;

/// Values that are reached from the previous block's after `interpolation_s`, and then held.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Block {
    pub start_s: f64,
    pub end_s: f64,
    pub interpolation_s: f32,
    pub position: Position,
    pub gain: f32,
    /// From 0 for a point to 1 for all around.
    pub size: f32,
}

impl Block {
    pub(super) fn still(position: Position) -> Self {
        Self { start_s: 0.0, end_s: f64::INFINITY, interpolation_s: 0.0, position, gain: 1.0, size: 0.0 }
    }

    /// How far its values have been reached.
    pub(super) fn share_at(&self, seconds: f64) -> f32 {
        if self.interpolation_s > 0.0 {
            ((seconds - self.start_s) as f32 / self.interpolation_s).clamp(0.0, 1.0)
        } else {
            1.0
        }
    }
}

/// Puts blocks in order, so that none overlaps the next or interpolates for longer than it lasts, or from a gap.
pub(super) fn join(blocks: &mut [Block]) {
    blocks.sort_by(|one, other| one.start_s.total_cmp(&other.start_s));
    let mut is_joined = false;
    for index in 0..blocks.len() {
        let next_s = blocks.get(index + 1).map(|next| next.start_s);
        let block = &mut blocks[index];
        let next_s = next_s.filter(|next_s| next_s - block.end_s < JOINED_S);
        block.end_s = next_s.unwrap_or(block.end_s);
        let interpolation_s = block.interpolation_s.min((block.end_s - block.start_s) as f32);
        block.interpolation_s = if is_joined && interpolation_s.is_finite() { interpolation_s } else { 0.0 };
        is_joined = next_s.is_some();
    }
}

/// The position and the size at a time. A jump is made `early_s` before it is due, so that no sound after it is smeared.
pub(super) fn position_and_size(blocks: &[Block], seconds: f64, early_s: f64) -> Option<(Position, f32)> {
    let begun = blocks.partition_point(|block| block.start_s <= seconds);
    let coming = blocks[begun..].iter().take_while(|block| block.start_s < seconds + early_s);
    if let Some(jump) = coming.take_while(|block| block.interpolation_s == 0.0).last() {
        return Some((jump.position, jump.size));
    }
    let (block, before) = (blocks.get(begun.saturating_sub(1))?, &blocks[begun.saturating_sub(2)]);
    Some(match block.share_at(seconds) {
        1.0.. => (block.position, block.size),
        share => (
            before.position.towards(block.position, share),
            f32::lerp_monotonic(before.size, block.size, share),
        ),
    })
}
