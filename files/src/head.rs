//! The two kinds of file that `head` can name.

use std::path::Path;

use earbeam_dsp::Head;

use crate::{Error, Result, fit, input, sofa};

/// Reads a SOFA file, or a `.toml` that `earbeam fit` wrote, and makes a head of it.
pub fn load_head(path: impl AsRef<Path>) -> Result<Head> {
    let path = path.as_ref();
    if input::has_extension(path, "toml") && !sofa::is_sofa(path)? {
        Head::fitted(fit::load(path)?).map_err(|error| Error::new(path, error))
    } else {
        sofa::load_head(path)
    }
}
