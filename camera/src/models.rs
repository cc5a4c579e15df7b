//! Finds and loads the face models.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use earbeam_files::{Error, Result};

use crate::face::Mesh;
use crate::model_files::{DETECTOR, LANDMARKS, MESH, ModelFile};
use crate::network::Network;

/// Where the models lie from the command's folder: in an installed copy, an archive, and a checkout's `target`.
const PLACES: [&str; 3] = ["models", "earbeam-camera/models", "../bundled/earbeam-camera/models"];
const REMEDY: &str = "Install Earbeam again, or in a checkout run `cargo xtask bundle`, which needs npm";

/// MediaPipe's face detector, its landmark model and its canonical face.
pub struct Models {
    pub(crate) detector: Network,
    pub(crate) landmarks: Network,
    pub(crate) mesh: Mesh,
}

impl Models {
    /// The models that came with this program.
    pub fn find() -> Result<Self> {
        let program = std::env::current_exe().and_then(|path| path.canonicalize()).unwrap_or_default();
        let places = PLACES.map(|place| program.with_file_name(place));
        match places.iter().find(|folder| folder.join(LANDMARKS.name).exists()) {
            Some(folder) => Self::load(folder),
            None => Err(Error::new(&places[1], format!("the face models are missing. {REMEDY}"))),
        }
    }

    /// The models in a folder. Each file's SHA-256 is checked, so nothing else is ever interpreted.
    pub fn load(folder: &Path) -> Result<Self> {
        Ok(Self {
            detector: read(folder, &DETECTOR, Network::from_tflite)?,
            landmarks: read(folder, &LANDMARKS, Network::from_tflite)?,
            mesh: read(folder, &MESH, Mesh::decode)?,
        })
    }

    /// The detector and the landmark model, for a comparison with another runtime.
    pub fn networks(&mut self) -> [&mut Network; 2] {
        [&mut self.detector, &mut self.landmarks]
    }
}

fn read<T>(folder: &Path, file: &ModelFile, parse: fn(&[u8]) -> Option<T>) -> Result<T> {
    let path = folder.join(file.name);
    let refusal = |cause: &str| Error::new(&path, format!("{cause}. {REMEDY}"));
    // A pipe of this name would never open.
    if !path.is_file() {
        return Err(refusal("there is no such file"));
    }
    let mut contents = Vec::new();
    File::open(&path)
        .and_then(|opened| opened.take(file.bytes as u64 + 1).read_to_end(&mut contents))
        .map_err(|error| Error::io(&path, &error))?;
    let parsed = if file.is(&contents) { parse(&contents) } else { None };
    parsed.ok_or_else(|| refusal("the file is damaged, or is another version of the model"))
}
