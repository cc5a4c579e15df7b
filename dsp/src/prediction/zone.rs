//! How far the head may move from where the filters expect it (Gardner 1997, section 4.1.2).

use glam::{Vec2, Vec3};

use super::figures::Prediction;
use crate::Loudspeaker;

/// The step of the search for the sweet spot's edge; between two steps it is interpolated.
const STEP_M: f32 = 0.005;

/// The mean separation on a level square around the head, which faces the same way everywhere.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Map {
    /// The room's x and y of the middle of the square, where the head is.
    pub centre_m: [f32; 2],
    /// How far the outermost points are from the middle, along each axis.
    pub reach_m: f32,
    /// The number of rows, and of columns.
    pub points: usize,
    /// Row after row, as seen from above: the first row is furthest forward, and each starts on the left.
    pub db: Vec<f32>,
}

impl Map {
    /// The separation so far from the middle, interpolated. Outside the square it is that of the edge.
    pub fn at(&self, forward_m: f32, left_m: f32) -> f32 {
        let last = (self.points - 1) as f32;
        let [(row, down), (column, right)] = [forward_m, left_m].map(|metres| {
            let place = (0.5 * (1.0 - metres / self.reach_m) * last).clamp(0.0, last);
            let before = (place as usize).min(self.points - 2);
            (before, place - before as f32)
        });
        let along = |row: usize| {
            let pair = &self.db[row * self.points + column..];
            pair[0] + (pair[1] - pair[0]) * right
        };
        along(row) + (along(row + 1) - along(row)) * down
    }
}

/// The size of the zone around the head in which the mean separation is at least [`Self::LEAST_DB`].
/// Both sizes are 0 if the head's own place has less.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SweetSpot {
    /// Across the line that points midway between two loudspeakers. With more, it points where the head faces.
    pub width_m: f32,
    /// Along that line.
    pub length_m: f32,
    /// Whether the zone is wider than `width_m`, since it went on past [`Self::REACH_M`].
    pub is_wider: bool,
    /// Whether it is longer than `length_m`.
    pub is_longer: bool,
}

impl SweetSpot {
    /// The separation at the edge, as in Gardner's figure 4.3.
    pub const LEAST_DB: f32 = 10.0;
    /// How far from the head the edge is sought, each way.
    pub const REACH_M: f32 = 1.0;
}

impl Prediction {
    /// The map that reaches `reach_m` each way from the head, with `points` rows and columns (at least 2).
    /// An odd number puts a point on the head itself.
    pub fn map(&self, reach_m: f32, points: usize) -> Map {
        let points = points.max(2);
        let offset = |index: usize| reach_m * (1.0 - 2.0 * index as f32 / (points - 1) as f32);
        let db = (0..points * points).map(|at| self.mean_db_moved(offset(at / points), offset(at % points)));
        Map {
            centre_m: [self.settings.listener_x, self.settings.listener_y],
            reach_m,
            points,
            db: db.collect(),
        }
    }

    /// How far the head can move, untracked, before the separation is gone.
    pub fn sweet_spot(&self) -> SweetSpot {
        let pose = self.settings.pose();
        let towards = |speaker: &Loudspeaker| {
            (Vec3::from(speaker.point()) - pose.position()).truncate().normalize_or_zero()
        };
        let along = match &*self.room.speakers {
            [one, other] => (towards(one) + towards(other)).normalize_or(Vec2::X),
            _ => Vec2::from_angle(pose.yaw.to_radians()),
        };
        let [(width_m, is_wider), (length_m, is_longer)] = [along.perp(), along].map(|axis| {
            let edges = [self.edge_m(axis), self.edge_m(-axis)];
            (edges.iter().map(|edge| edge.unwrap_or(SweetSpot::REACH_M)).sum(), edges.contains(&None))
        });
        SweetSpot { width_m, length_m, is_wider, is_longer }
    }

    /// How far away the sweet spot ends in this direction, if within reach.
    fn edge_m(&self, direction: Vec2) -> Option<f32> {
        let mut inside = None;
        for step in 0..=(SweetSpot::REACH_M / STEP_M).round() as usize {
            let metres = step as f32 * STEP_M;
            let margin = self.mean_db_moved(direction.x * metres, direction.y * metres) - SweetSpot::LEAST_DB;
            if margin < 0.0 {
                return Some(inside.map_or(0.0, |before: f32| metres + STEP_M * margin / (before - margin)));
            }
            inside = Some(margin);
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_is_read_with_forward_at_the_top_and_left_on_the_left() {
        let map = Map { centre_m: [0.0; 2], reach_m: 0.5, points: 2, db: vec![1.0, 2.0, 3.0, 4.0] };
        assert_eq!(
            [map.at(0.5, 0.5), map.at(0.5, -0.5), map.at(-9.0, 9.0), map.at(0.0, 0.0)],
            [1.0, 2.0, 3.0, 2.5]
        );
    }
}
