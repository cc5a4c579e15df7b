//! Crosstalk-cancelling filters designed from measured responses.
//!
//! [`Sweep`] and [`measure`] lead from loudspeakers in a room to their responses at the ears. A [`Problem`]
//! holds such responses and what is wanted of the filters; its [`Plan`] runs one of the [`Method`]s on them.
//!
//! ```
//! use earbeam_design::Problem;
//!
//! // Each loudspeaker reaches the far ear at half the level, two samples later.
//! let (near, far) = (vec![1.0, 0.0, 0.0], vec![0.0, 0.0, 0.5]);
//! let responses = vec![vec![near.clone(), far.clone()], vec![far, near]];
//! let plan = Problem::new(48_000, responses).plan()?;
//! let design = plan.solve(&mut |_done| {});
//! assert!(plan.assess(&design.filters).separation.unwrap().least_db > 60.0);
//! # Ok::<(), earbeam_design::Error>(())
//! ```

mod band;
mod bank;
mod error;
mod figures;
#[doc(hidden)]
pub mod fit;
mod learning;
mod math;
mod measure;
mod methods;
mod model;
mod plan;
mod problem;
mod task;

pub use band::Band;
pub use bank::{Filters, Responses};
pub use error::Error;
pub use figures::{Figures, Level, Separation, peak_gain_db};
pub use learning::Learning;
pub use measure::{Measured, Sweep, Warning, measure};
pub use methods::Method;
pub use model::free_field_responses;
pub use plan::{Design, Plan};
pub use problem::Problem;
