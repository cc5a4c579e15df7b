//! From pictures to the pose of the point between the listener's ears.
//!
//! ```text
//! search -> detector -> association (whose face?) -> crop -> landmarks -> pnp -> profile -> gate -> Sighting
//!                                                      ^---------'  from then on
//! ```

mod association;
mod axes;
mod centre;
mod crop;
mod detector;
mod follower;
mod gate;
mod landmarks;
mod lens;
mod mesh;
mod pnp;
mod profile;
mod search;
mod sketch;

pub use centre::Centre;
pub use follower::{FaceFollower, Sighting};
pub(crate) use mesh::Mesh;
