//! The least-norm inverse G⁺ at each frequency, and the step that favours one loudspeaker.
//!
//! Equation numbers are those of the paper on secondary source selection and enhancement.

use super::progress::part_of;
use crate::bank::{Bank, Ear, Input, Speaker};
use crate::figures::peak_gain;
use crate::math::{
    Complex, Matrix, at_bin, bin_hz, delay_phasor, energy, fade, peak, shifted_gram_inverse, signal, spectra,
    spectral_norm, spectrum,
};
use crate::task::{Task, mean_level};

/// The spectra of the filters that serve each ear.
type Inverse = Bank<Ear, Speaker, Complex>;

/// The options that only this method has.
#[derive(Clone, Copy, Debug)]
pub struct Shaping {
    pub max_gain: f64,
    pub favour: Option<usize>,
    pub pass_outside: bool,
}

pub fn solve(task: &Task, shaping: Shaping, progress: &mut dyn FnMut(f64)) -> Bank<Input, Speaker> {
    // The inverse is endless. On a grid this fine, little of what the filters leave out wraps into them.
    let size = (task.span() + task.taps).max(task.rate as usize / 4).next_power_of_two();
    let paths = spectra(&task.paths, size);
    let mut inverse =
        Inverse::from_fn(task.ears(), task.speakers(), |_, _| vec![Complex::ZERO; size / 2 + 1]);
    let stages = 1 + usize::from(shaping.favour.is_some());
    let each_bin =
        |inverse: &mut Inverse, progress: &mut dyn FnMut(f64), new: &dyn Fn(usize, &Inverse) -> Matrix| {
            for bin in (0..=size / 2).filter(|&bin| task.band.shape(bin_hz(bin, size, task.rate)) > 0.0) {
                let matrix = new(bin, inverse);
                for (ear, filters) in inverse.iter_mut().enumerate() {
                    for (speaker, filter) in filters.iter_mut().enumerate() {
                        filter[bin] = matrix[(speaker, ear)];
                    }
                }
                if bin % 1_024 == 0 {
                    progress(2.0 * bin as f64 / size as f64);
                }
            }
        };

    each_bin(&mut inverse, &mut part_of(progress, 0, stages), &|bin, _| {
        let shape = task.band.shape(bin_hz(bin, size, task.rate));
        weighted_inverse(task, &at_bin(&paths, bin), shaping.max_gain) * Complex::from(shape)
    });
    if let Some(favoured) = shaping.favour {
        // τ of eq. 6. It is sought in the favoured loudspeaker's own filters, so that it holds where the
        // loudspeakers' distances differ, and it keeps the peak's sign, for one that is wired in reverse.
        let peaks = inverse.iter().map(|ear| peak(&signal(ear[favoured].iter().copied())));
        let highest = peaks.max_by(|a, b| a.magnitude().total_cmp(&b.magnitude())).unwrap_or_default();
        each_bin(&mut inverse, &mut part_of(progress, 1, stages), &|bin, inverse| {
            let plain =
                Matrix::from_fn(task.speakers(), task.ears(), |speaker, ear| inverse[ear][speaker][bin]);
            let phase = highest.value.signum() * delay_phasor(bin, size, highest.index as f64);
            favour(&at_bin(&paths, bin), plain, favoured, phase, shaping.max_gain)
        });
    }
    drop(paths);
    if shaping.pass_outside {
        pass_outside(task, &mut inverse, size, shaping.max_gain);
    }

    let mut filters = cut(task, &inverse, size);
    // Cutting ripples the gain a little. A target has its own peaks, which the limit does not count.
    if task.inputs() == task.ears() && task.targets[0][0].len() == 1 {
        drop(inverse);
        let excess = (peak_gain(&filters, task.rate, |_| true) / shaping.max_gain).max(1.0);
        for tap in filters.values_mut() {
            *tap /= excess;
        }
    }
    filters
}

/// G⁺ of eq. 5, with each singular value σ inverted as σ³ / (σ⁴ + β²), whose peak is `max_gain`.
///
/// Tikhonov's σ / (σ² + β) would also take 2% from a σ that needs only a quarter of that gain, which leaves
/// crosstalk at -36 dB. This takes 0.04%.
fn regularised_inverse(paths: &Matrix, max_gain: f64) -> Matrix {
    // The peak of σ³ / (σ⁴ + β²) is at σ⁴ = 3β², and its height is ¾ / (∜3 √β).
    let beta = (0.75 * 3_f64.powf(-0.25) / max_gain).powi(2);
    // A (A² + β²)⁻¹ is the Hermitian part of (A + iβ)⁻¹, which is far better conditioned.
    let resolvent = shifted_gram_inverse(paths, Complex::new(0.0, beta));
    paths.ad_mul(&resolvent.hermitian_part())
}

/// The inverse as loudspeakers by ears, each column designed with the other ears' errors weighted.
fn weighted_inverse(task: &Task, paths: &Matrix, max_gain: f64) -> Matrix {
    if task.cross_weight == 1.0 {
        return regularised_inverse(paths, max_gain);
    }
    let column = |ear: usize| {
        let weights = task.weights(ear.min(task.inputs() - 1));
        let weighted = Matrix::from_fn(task.ears(), task.speakers(), |row, n| weights[row] * paths[(row, n)]);
        regularised_inverse(&weighted, max_gain) * Complex::from(weights[ear])
    };
    let columns: Vec<_> = (0..task.ears()).map(column).collect();
    let inverse = Matrix::from_fn(task.speakers(), task.ears(), |speaker, ear| columns[ear][(speaker, ear)]);
    let excess = (spectral_norm(&inverse) / max_gain).max(1.0);
    inverse.unscale(excess)
}

/// Eq. 13: the inverse plus the part of the target filter T (eq. 8) that the ears cannot hear.
fn favour(paths: &Matrix, inverse: Matrix, favoured: usize, phase: Complex, max_gain: f64) -> Matrix {
    let (ears, speakers) = paths.shape();
    // The two parts are orthogonal, so their powers add at most. T yields where that would pass the limit.
    let spare = (max_gain.powi(2) - spectral_norm(&inverse).powi(2)).max(0.0);
    let gain = (inverse.norm_squared().min(spare) / ears as f64).sqrt();
    let target = Matrix::from_fn(speakers, ears, |speaker, _| phase * gain * f64::from(speaker == favoured));
    let ridge = 1e-12 * paths.norm_squared() + 1e-30;
    let heard = paths.ad_mul(&(shifted_gram_inverse(paths, ridge.into()) * (paths * &target)));
    inverse + target - heard
}

/// Outside the band, sends each ear's signal to its loudest loudspeaker, in time with the band and as loud.
fn pass_outside(task: &Task, inverse: &mut Inverse, size: usize, max_gain: f64) {
    for (paths, filters) in task.paths.iter().zip(inverse.iter_mut()) {
        let loudest =
            (0..paths.len()).max_by(|&a, &b| energy(&paths[a]).total_cmp(&energy(&paths[b]))).unwrap_or(0);
        let arrival = peak(&paths[loudest]);
        let level = mean_level(std::iter::once(&paths[loudest]), task.band, task.rate);
        let gain = arrival.value.signum() * level.recip().min(max_gain);
        for (bin, value) in filters[loudest].iter_mut().enumerate() {
            let outside = 1.0 - task.band.shape(bin_hz(bin, size, task.rate));
            *value += gain * outside * delay_phasor(bin, size, -(arrival.index as f64));
        }
    }
}

/// The inverse applied to each input's targets, cut to length with faded ends.
fn cut(task: &Task, inverse: &Inverse, size: usize) -> Bank<Input, Speaker> {
    let middle = task.delay.saturating_sub(task.arrival()).min(task.taps - 1) as f64;
    let after = task.taps as f64 - 1.0 - middle;
    // A Tukey window, which fades over the outer eighth of the taps on each side of the main peak.
    let faded_in = (middle / 8.0).floor();
    let fades_out = middle + (after * 0.875).ceil();
    let window = |tap: f64| fade(tap, -1.0, faded_in) * fade(tap, task.taps as f64, fades_out);
    let filters = |input: usize| {
        let wanted: Vec<_> = (0..task.ears()).map(|ear| spectrum(&task.wanted(input, ear), size)).collect();
        let filter = |speaker: usize| {
            let bin = |bin: usize| {
                inverse.iter().zip(&wanted).map(|(ear, wanted)| ear[speaker][bin] * wanted[bin]).sum()
            };
            let whole = signal((0..=size / 2).map(bin));
            (0..task.taps).map(|tap| whole[tap] * window(tap as f64)).collect()
        };
        (0..task.speakers()).map(filter).collect()
    };
    (0..task.inputs()).map(filters).collect()
}
