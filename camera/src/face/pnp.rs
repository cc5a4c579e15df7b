//! Perspective-n-Point: the pose that puts the canonical face's rigid landmarks where the picture has them.

use glam::{Mat3, Quat, Vec2, Vec3};

use super::axes::Placement;
use super::lens::Lens;
use super::mesh::Mesh;

/// From a face that is square to the camera, Gauss-Newton is within a micrometre in fewer than this.
const MOST_STEPS: usize = 20;
const SETTLED_M: f32 = 1e-5;
/// So that the first steps towards a face in profile do not overshoot.
const MOST_TURN_RAD: f32 = 0.3;

/// A landmark in the head's frame, and where the picture has it.
struct Correspondence {
    vertex: Vec3,
    pixel: Vec2,
}

/// Least squares on the reprojection error. `level` points from one eye to the other.
pub(super) fn fit(mesh: &Mesh, lens: &Lens, points: &[Vec2], level: Vec2) -> Option<Placement> {
    let pair = |&index: &usize| Correspondence { vertex: mesh.vertices[index], pixel: points[index] };
    let pairs: Vec<_> = mesh.rigid.iter().map(pair).collect();
    let mut head = first_guess(lens, &pairs, level);
    for _ in 0..MOST_STEPS {
        let (shift, turn) = step(lens, &pairs, head);
        let share = (MOST_TURN_RAD / turn.length()).min(1.0);
        head.position += share * shift;
        head.rotation = (Quat::from_scaled_axis(share * turn) * head.rotation).normalize();
        if shift.length() < SETTLED_M {
            break;
        }
    }
    // Behind the camera is a mirror image that fits as well.
    (head.position.x < 0.0).then_some(head)
}

/// A face that looks at the camera, at the distance that its size suggests.
fn first_guess(lens: &Lens, pairs: &[Correspondence], level: Vec2) -> Placement {
    let count = pairs.len() as f32;
    let middle = pairs.iter().map(|pair| pair.vertex).sum::<Vec3>() / count;
    let middle_px = pairs.iter().map(|pair| pair.pixel).sum::<Vec2>() / count;
    let spread_m: f32 = pairs.iter().map(|pair| (pair.vertex - middle).with_x(0.0).length()).sum();
    let spread_px: f32 = pairs.iter().map(|pair| pair.pixel.distance(middle_px)).sum();
    let face = lens.unproject(middle_px, lens.focal_px * spread_m / spread_px);
    let rotation =
        Quat::from_rotation_arc(Vec3::X, -face.normalize()) * Quat::from_rotation_x(-level.to_angle());
    Placement { position: face - rotation * middle, rotation }
}

/// One step of Gauss-Newton: a shift, and a turn about the point between the ears.
fn step(lens: &Lens, pairs: &[Correspondence], head: Placement) -> (Vec3, Vec3) {
    // The normal equations in blocks: [shifts, mixed; mixedᵀ, turns] [shift; turn] = [pull, torque].
    let [mut shifts, mut mixed, mut turns] = [Mat3::ZERO; 3];
    let [mut pull, mut torque] = [Vec3::ZERO; 2];
    for &Correspondence { vertex, pixel } in pairs {
        let point = head.place(vertex);
        let error = (pixel - lens.project(point)) / lens.focal_px;
        let depth = -point.x;
        let rightward = Vec3::new(point.y / depth, 1.0, 0.0) / depth;
        let downward = Vec3::new(-point.z / depth, 0.0, -1.0) / depth;
        for (per_shift, error) in [(rightward, error.x), (downward, error.y)] {
            let per_turn = (point - head.position).cross(per_shift);
            shifts += outer(per_shift, per_shift);
            mixed += outer(per_shift, per_turn);
            turns += outer(per_turn, per_turn);
            pull += per_shift * error;
            torque += per_turn * error;
        }
    }
    // The turn comes first, by the Schur complement of the shifts.
    let inverse = shifts.inverse();
    let coupling = mixed.transpose() * inverse;
    let turn = (turns - coupling * mixed).inverse() * (torque - coupling * pull);
    (inverse * (pull - mixed * turn), turn)
}

fn outer(column: Vec3, row: Vec3) -> Mat3 {
    Mat3::from_cols(column * row.x, column * row.y, column * row.z)
}

#[cfg(test)]
mod tests {
    use earbeam_dsp::Pose;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Points on the front of an egg.
    fn egg() -> Mesh {
        let vertex = |index: usize| {
            let (across, up) = ((index % 6) as f32 * 0.4 - 1.0, (index / 6) as f32 * 0.3 - 0.7);
            Vec3::new(0.11 * across.cos() * up.cos(), 0.075 * across.sin(), 0.09 * up.sin())
        };
        Mesh { vertices: (0..36).map(vertex).collect(), rigid: (0..36).collect() }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn exact_landmarks_give_the_exact_pose(
            (x, y, z) in (-1.5_f32..-0.4, -0.2_f32..0.2, -0.15_f32..0.15),
            (yaw, pitch, roll) in (-45.0_f32..45.0, -25.0_f32..25.0, -180.0_f32..180.0),
        ) {
            let (mesh, head) = (egg(), Placement::from(Pose { x, y, z, yaw, pitch, roll }));
            let lens = Lens { focal_px: 550.0, size_px: Vec2::new(640.0, 480.0) };
            let points: Vec<_> = mesh.vertices.iter().map(|&vertex| lens.project(head.place(vertex))).collect();
            let found = fit(&mesh, &lens, &points, (points[23] - points[18]).normalize()).unwrap();
            prop_assert!(found.position.distance(head.position) < 1e-4, "{:?}", Pose::from(found));
            prop_assert!(found.rotation.angle_between(head.rotation) < 2e-3);
        }
    }
}
