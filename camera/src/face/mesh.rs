//! MediaPipe's canonical face, about the point between the ears.

use glam::Vec3;
use prost::Message;

/// The point between the ears in the mesh's own frame, as forward, left and up. It was fitted on two scanned
/// heads; the set-up learns a listener's own.
const EARS_M: Vec3 = Vec3::new(-0.046, 0.0, -0.003);
/// A vertex is left, up and forward in centimetres, and then two coordinates of a texture.
const VERTEX_NUMBERS: usize = 5;

/// The landmarks that the model gives.
pub(super) const LANDMARK_COUNT: usize = 468;
/// The outer and inner corners of the eye on the picture's left, and of the other.
pub(super) const EYE_CORNERS: [[usize; 2]; 2] = [[33, 133], [263, 362]];

/// `GeometryPipelineMetadata`, as far as it is needed.
#[derive(Message)]
struct Metadata {
    #[prost(message, optional, tag = "1")]
    canonical_mesh: Option<Vertices>,
    #[prost(message, repeated, tag = "2")]
    procrustes_landmark_basis: Vec<Basis>,
}

#[derive(Message)]
struct Vertices {
    #[prost(float, repeated, tag = "3")]
    vertex_buffer: Vec<f32>,
}

#[derive(Message)]
struct Basis {
    #[prost(uint32, tag = "1")]
    landmark_id: u32,
}

/// An average face.
pub(crate) struct Mesh {
    /// Where each landmark is in the head's frame, in metres.
    pub(super) vertices: Vec<Vec3>,
    /// The landmarks that expressions do not move.
    pub(super) rigid: Vec<usize>,
}

impl Mesh {
    pub(crate) fn decode(bytes: &[u8]) -> Option<Self> {
        let metadata = Metadata::decode(bytes).ok()?;
        let numbers = metadata.canonical_mesh?.vertex_buffer;
        let vertex =
            |&[left, up, forward, ..]: &[f32; VERTEX_NUMBERS]| Vec3::new(forward, left, up) / 100.0 - EARS_M;
        let vertices: Vec<_> = numbers.as_chunks().0.iter().map(vertex).collect();
        let rigid =
            metadata.procrustes_landmark_basis.iter().map(|basis| basis.landmark_id as usize).collect();
        (vertices.len() == LANDMARK_COUNT).then_some(Self { vertices, rigid })
    }
}
