//! All that is known of a head, at no particular sample rate.

use std::sync::Arc;

use super::average::Interaural;
use super::diffuse_field::DiffuseField;
use super::fit::Fit;
use super::gaps::{self, Guess};
use super::hrir_set::HrirSet;
use super::mesh::Mesh;

/// A set of HRIRs, ready to be equalised and interpolated. The built-in heads share KEMAR's.
pub struct Measured {
    pub hrirs: HrirSet,
    pub diffuse_field: DiffuseField,
    pub guesses: Vec<Guess>,
    /// Over the measured directions, then the guesses'.
    pub mesh: Mesh,
}

pub struct HeadData {
    pub measured: Arc<Measured>,
    /// Takes the place of the measurements' own ITD and ILD.
    pub interaural: Option<Interaural>,
    /// Corrects the result for one person.
    pub fit: Option<Arc<Fit>>,
    /// The circumference that it keeps whatever `head_size` is, if it is someone's own.
    pub fixed_size: Option<f32>,
}

impl Measured {
    pub fn new(mut hrirs: HrirSet) -> Arc<Self> {
        let diffuse_field = DiffuseField::new(&hrirs);
        gaps::mirror(&mut hrirs.points);
        let guesses = gaps::guesses(&hrirs.points);
        let measured = hrirs.points.iter().map(|point| point.direction);
        let directions: Vec<_> = measured.chain(guesses.iter().map(|guess| guess.direction)).collect();
        Arc::new(Self { mesh: Mesh::new(&directions), hrirs, diffuse_field, guesses })
    }
}

impl HeadData {
    pub fn as_measured(measured: Arc<Measured>) -> Self {
        Self { measured, interaural: None, fit: None, fixed_size: None }
    }

    /// KEMAR's measurements, with the average person's interaural differences.
    pub fn average(kemar: Arc<Measured>) -> Self {
        Self { interaural: Some(Interaural::fitted()), ..Self::as_measured(kemar) }
    }
}
