//! Packs a folder into a file beside it, which unpacks to a folder of the same name.

use std::fs::File;
use std::io;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use anyhow::Result;
use flate2::Compression;
use flate2::write::GzEncoder;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::disk::files_below;

pub fn tar(folder: &Path) -> Result<PathBuf> {
    let path = folder.with_added_extension("tar.gz");
    let mut archive = tar::Builder::new(GzEncoder::new(File::create(&path)?, Compression::default()));
    // It names no owner, so the files belong to whoever unpacks them.
    archive.mode(tar::HeaderMode::Deterministic);
    archive.append_dir_all(folder.file_name().unwrap_or_default(), folder)?;
    archive.into_inner()?.finish()?;
    Ok(path)
}

pub fn zip(folder: &Path) -> Result<PathBuf> {
    let path = folder.with_added_extension("zip");
    let mut archive = ZipWriter::new(File::create(&path)?);
    for file in files_below(folder)? {
        let name = Path::new(folder.file_name().unwrap_or_default()).join(&file);
        archive
            .start_file(name.to_string_lossy().replace(MAIN_SEPARATOR, "/"), SimpleFileOptions::default())?;
        io::copy(&mut File::open(folder.join(file))?, &mut archive)?;
    }
    archive.finish()?;
    Ok(path)
}
