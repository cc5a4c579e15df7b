//! Where an object is, in ADM's two kinds of coordinates.

use earbeam_dsp::{Direction, wrap_degrees};
use glam::FloatExt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Position {
    /// With a distance of 1 at the loudspeakers.
    Polar(Direction, f32),
    /// To the right, forward and up, with the walls at ±1.
    Cartesian([f32; 3]),
}

impl Position {
    /// On the way to another: straight through a room, or the short way round the listener.
    pub(super) fn towards(self, other: Self, share: f32) -> Self {
        match (self, other) {
            (Self::Cartesian(from), Self::Cartesian(to)) => {
                Self::Cartesian(std::array::from_fn(|axis| f32::lerp_monotonic(from[axis], to[axis], share)))
            }
            _ => {
                let ((from, from_distance), (to, to_distance)) = (self.polar(), other.polar());
                let azimuth = from.azimuth + share * wrap_degrees(to.azimuth - from.azimuth);
                let direction =
                    Direction::new(azimuth, f32::lerp_monotonic(from.elevation, to.elevation, share));
                Self::Polar(direction, f32::lerp_monotonic(from_distance, to_distance, share))
            }
        }
    }

    /// Its direction and distance. A room's corners are its loudspeakers, as in ITU-R BS.2127, section 10.
    pub(super) fn polar(self) -> (Direction, f32) {
        let [x, y, z] = match self {
            Self::Polar(direction, distance) => return (direction, distance),
            Self::Cartesian(point) => point,
        };
        let reach = x.abs().max(y.abs());
        let azimuth =
            if reach > 0.0 { -x.signum() * round_the_walls(x.abs() / reach, y / reach) } else { 0.0 };
        let slope = z.abs().atan2(reach).to_degrees();
        // The ceiling's edge is the upper layer of loudspeakers, 30° up.
        let elevation = if slope <= 45.0 {
            f32::lerp_monotonic(0.0, 30.0, slope / 45.0)
        } else {
            f32::lerp_monotonic(30.0, 90.0, slope / 45.0 - 1.0)
        };
        (Direction::new(azimuth, elevation.copysign(z)), reach.max(z.abs()))
    }
}

/// The azimuth of a point on a wall, at which panning between the wall's loudspeakers gives the same two gains.
fn round_the_walls(sideways: f32, forward: f32) -> f32 {
    let (from, to, share): (f32, f32, f32) = match forward {
        1.0.. => (0.0, 30.0, sideways),
        ..=-1.0 => (110.0, 250.0, 0.5 * (1.0 - sideways)),
        _ => (30.0, 110.0, 0.5 * (1.0 - forward)),
    };
    let tan = |degrees: f32| degrees.to_radians().tan();
    0.5 * (from + to) + (tan(90.0 * share - 45.0) * tan(0.5 * (to - from))).atan().to_degrees()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn corners_and_walls_are_where_the_recommendation_has_them() {
        let cases = [
            ([0.0, 1.0, 0.0], [0.0, 0.0, 1.0]),
            ([-1.0, 1.0, 0.0], [30.0, 0.0, 1.0]),
            ([0.5, -0.5, -0.5], [-110.0, -30.0, 0.5]),
            ([-1.0, 0.0, 1.0], [70.0, 30.0, 1.0]),
            ([-0.0, -1.0, 0.0], [180.0, 0.0, 1.0]),
            ([0.0, 0.0, 1.0], [0.0, 90.0, 1.0]),
            ([0.0, 0.0, 0.0], [0.0, 0.0, 0.0]),
        ];
        for (point, wanted) in cases {
            let (direction, distance) = Position::Cartesian(point).polar();
            let found = [direction.azimuth, direction.elevation, distance];
            assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-3), "{point:?} is at {found:?}");
        }
    }

    #[test]
    fn a_polar_move_takes_the_short_way_round() {
        let at = |azimuth| Position::Polar(Direction::new(azimuth, 0.0), 1.0);
        assert_eq!(at(160.0).towards(at(-160.0), 0.25), at(170.0));
    }
}
