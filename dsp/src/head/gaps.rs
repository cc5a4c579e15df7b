//! Directions that were not measured: below most heads, and all but a ring of some.

use glam::Vec3;

use super::point::Point;
use crate::plumbing::portable;
use crate::{Direction, Ears};

/// A direction further than this from every measured one lies in a gap.
const GAP_DEG: f32 = 19.0;
/// How much more a step in lateral angle counts than any other. Directions at one lateral angle share
/// their ITD, so they are the best stand-ins for each other.
const LATERAL_WEIGHT: f32 = 4.0;
/// The measured directions that a guess is mixed from.
const PARTS: usize = 6;
/// One with this share of the last one's weight ties with it. Ties are all kept, or a symmetric head would lean
/// to one side.
const TIE: f32 = 0.999;

/// A direction in a gap, as a mixture of measured ones.
pub struct Guess {
    pub direction: Vec3,
    /// The points and their weights, which add up to 1.
    pub parts: Vec<(usize, f32)>,
}

fn in_a_gap(direction: Vec3, points: &[Point]) -> bool {
    let near = GAP_DEG.to_radians().cos();
    points.iter().all(|point| point.direction.dot(direction) < near)
}

/// Fills gaps on one side of the head from the other side, with the ears exchanged.
pub fn mirror(points: &mut Vec<Point>) {
    let image = |point: &Point| point.direction * Vec3::new(1.0, -1.0, 1.0);
    let mirrored: Vec<_> = (points.iter().filter(|point| in_a_gap(image(point), points)))
        .map(|point| Point {
            direction: image(point),
            responses: Ears::from_fn(|ear| point.responses[1 - ear].clone()),
            onsets_s: Ears::from_fn(|ear| point.onsets_s[1 - ear]),
            arrivals_s: Ears::from_fn(|ear| point.arrivals_s[1 - ear]),
        })
        .collect();
    points.extend(mirrored);
}

/// A guess every 15° or so in the gaps that are left.
pub fn guesses(points: &[Point]) -> Vec<Guess> {
    let ring = |elevation: i32| {
        let count = (2 * (12.0 * (elevation as f32).to_radians().cos()).round() as u32).max(1);
        (0..count)
            .map(move |step| Direction::new(360.0 * step as f32 / count as f32, elevation as f32).unit())
    };
    let directions = (-90..=90).step_by(15).flat_map(ring);
    let missing = directions.filter(|&direction| in_a_gap(direction, points));
    missing.map(|direction| guess(direction, points)).collect()
}

/// Weights the nearest measured directions by the inverse sixth power of their distance.
fn guess(direction: Vec3, points: &[Point]) -> Guess {
    let lateral = |direction: Vec3| portable::real(f64::asin, direction.y.clamp(-1.0, 1.0));
    let distance_squared = |point: &Point| {
        let sideways = LATERAL_WEIGHT * (lateral(point.direction) - lateral(direction));
        point.direction.distance_squared(direction) + sideways * sideways
    };
    let mut parts: Vec<_> = points.iter().map(|point| distance_squared(point).powi(-3)).enumerate().collect();
    parts.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (_, last_weight) = parts[PARTS.min(parts.len()) - 1];
    parts.retain(|&(_, weight)| weight >= TIE * last_weight);
    let total: f32 = parts.iter().map(|(_, weight)| weight).sum();
    for (_, weight) in parts.iter_mut() {
        *weight /= total;
    }
    Guess { direction, parts }
}
