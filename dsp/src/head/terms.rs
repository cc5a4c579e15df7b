//! The functions of direction that the average head is a sum of.

/// How many there are.
pub const TERMS: usize = 10;

/// For a unit vector. Each changes sign with `y`, as a difference between the ears does. The first is the
/// sine of the lateral angle, the next three bend it towards the side, and the rest tell front from back and up from down.
pub fn terms([x, y, z]: [f32; 3]) -> [f32; TERMS] {
    let side = y * y;
    [1.0, side, side.powi(2), side.powi(3), x, x * side, z, z * side, z * z, x * z].map(|term| y * term)
}
