//! The progress of a job that is done in parts.

/// Reports the progress of one of `parts` equal parts of a job.
pub fn part_of(progress: &mut dyn FnMut(f64), part: usize, parts: usize) -> impl FnMut(f64) {
    move |done| progress((part as f64 + done) / parts as f64)
}
