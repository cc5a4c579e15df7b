//! The head, filter and equaliser files of one instance, and its own layout. Nothing here runs on the audio thread.

mod cache;
mod role;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use earbeam_dsp::{Equaliser, FilterSet, Head, Loader, Loudspeakers};

use self::cache::Contents;
pub(crate) use self::role::Role;
use crate::guard::{contained, lock};

/// The state of one role.
#[derive(Clone, Default)]
pub(crate) struct Slot {
    /// The file that the project names. It is kept while the file is missing, so that saving loses nothing.
    pub path: Option<PathBuf>,
    /// Why the last file asked for does not play.
    pub cause: Option<String>,
    pub is_loading: bool,
    /// Counts requests, so that a slow read cannot overtake a later one.
    request: u64,
    playing: Option<(PathBuf, Arc<Contents>)>,
}

impl Slot {
    pub(crate) fn is_playing(&self) -> bool {
        self.playing.is_some()
    }
}

/// All of them at one moment.
#[derive(Clone, Default)]
pub(crate) struct Slots {
    slots: [Slot; Role::ALL.len()],
    /// The loudspeakers of the layout File. The project holds them, and no path.
    pub layout: Option<Loudspeakers>,
    /// Rises with every change of a file.
    pub revision: u64,
}

impl Slots {
    pub(crate) fn get(&self, role: Role) -> &Slot {
        &self.slots[role as usize]
    }

    /// Why the last file asked for does not play, and what does.
    pub(crate) fn notice(&self, role: Role) -> Option<String> {
        let cause = self.get(role).cause.as_ref()?.trim_end_matches('.');
        Some(match &self.get(role).playing {
            Some((path, _)) => format!("{cause}. {} keeps playing.", file_name(path)),
            None => format!("{cause}. {}", role.without_a_file()),
        })
    }

    fn contents(&self, role: Role) -> Option<&Contents> {
        self.get(role).playing.as_ref().map(|(_, contents)| &**contents)
    }

    pub(crate) fn head(&self) -> Option<&Head> {
        let Contents::Head(head) = self.contents(Role::Head)? else { return None };
        Some(head)
    }

    pub(crate) fn filters(&self) -> Option<&FilterSet> {
        let Contents::Filters(filters, _) = self.contents(Role::Filters)? else { return None };
        Some(filters)
    }

    pub(crate) fn equaliser(&self) -> Option<&Equaliser> {
        let Contents::Equaliser(curve) = self.contents(Role::Equaliser)? else { return None };
        Some(curve)
    }

    /// How the file that plays was taken, where that is not plain.
    pub(crate) fn remark(&self, role: Role) -> Option<String> {
        match self.contents(role)? {
            Contents::Filters(_, remark) => remark.map(|remark| format!("Note: {remark}.")),
            Contents::Equaliser(curve) if curve.is_correction() => {
                Some("Taken as a correction, and applied.".into())
            }
            Contents::Equaliser(_) => Some("Taken as a response, and flattened.".into()),
            Contents::Head(_) => None,
        }
    }

    fn edit(&mut self, role: Role) -> &mut Slot {
        self.revision += 1;
        &mut self.slots[role as usize]
    }
}

#[derive(Default)]
struct Shared {
    /// Locked before `slots`, and for longer: the window waits for it only to change the layout.
    loader: Mutex<Option<Loader>>,
    slots: Mutex<Slots>,
}

impl Shared {
    fn begin(&self, role: Role) -> u64 {
        let mut slots = lock(&self.slots);
        let slot = slots.edit(role);
        slot.request += 1;
        slot.is_loading = true;
        slot.request
    }

    /// Reads a file and plays it. If it is refused, the one before plays on.
    fn finish(&self, role: Role, request: u64, path: Option<&Path>) {
        let read = path.map(|path| Ok((path.to_owned(), cache::read(role, path)?))).transpose();
        let mut loader = lock(&self.loader);
        let mut slots = lock(&self.slots);
        let slot = slots.edit(role);
        if slot.request != request {
            return;
        }
        let before = slot.playing.as_ref().map(|(_, contents)| Arc::as_ptr(contents));
        slot.cause = read.as_ref().err().cloned();
        if let Ok(playing) = read {
            slot.path = path.map(Path::to_owned);
            slot.playing = playing;
        }
        let has_changed = before != slot.playing.as_ref().map(|(_, contents)| Arc::as_ptr(contents));
        let now = slots.clone();
        drop(slots);
        if let Some(notice) = now.notice(role) {
            nice_plug::nice_warn!("Earbeam: {notice}");
        }
        if let Some(loader) = loader.as_mut().filter(|_| has_changed) {
            contained(|| hand_over(loader, role, &now));
        }
        let mut slots = lock(&self.slots);
        let slot = slots.edit(role);
        slot.is_loading = slot.request != request;
    }
}

fn hand_over(loader: &mut Loader, role: Role, slots: &Slots) {
    match role {
        Role::Head => loader.set_head(slots.head()),
        Role::Filters => loader.set_filters(slots.filters()),
        Role::Equaliser => loader.set_equaliser(slots.equaliser()),
    }
}

/// The last part of a path, for a label.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// An instance's files, and the way to its engine.
#[derive(Default)]
pub(crate) struct Assets {
    shared: Arc<Shared>,
    readers: Mutex<Vec<JoinHandle<()>>>,
}

impl Assets {
    pub(crate) fn slots(&self) -> Slots {
        lock(&self.shared.slots).clone()
    }

    /// Names a file without reading it, which `connect` does: hosts make instances that never play.
    pub(crate) fn name(&self, role: Role, path: Option<PathBuf>) {
        lock(&self.shared.slots).edit(role).path = path;
    }

    /// Takes a project's file, and reads it before returning so that a bounce cannot start without it.
    pub(crate) fn restore(&self, role: Role, path: Option<PathBuf>) {
        let request = self.shared.begin(role);
        self.name(role, path.clone());
        self.shared.finish(role, request, path.as_deref());
    }

    /// Reads a file that the user has picked, on another thread. It joins the project once it plays.
    pub(crate) fn choose(&self, role: Role, path: Option<PathBuf>) {
        let (shared, request) = (self.shared.clone(), self.shared.begin(role));
        let path = path.map(|path| std::path::absolute(&path).unwrap_or(path));
        let read = move || shared.finish(role, request, path.as_deref());
        let mut readers = lock(&self.readers);
        readers.retain(|reader| !reader.is_finished());
        match thread::Builder::new().name("earbeam-files".into()).spawn(read.clone()) {
            Ok(reader) => readers.push(reader),
            Err(_) => read(),
        }
    }

    pub(crate) fn set_layout(&self, speakers: Option<Loudspeakers>) {
        let mut loader = lock(&self.shared.loader);
        let mut slots = lock(&self.shared.slots);
        slots.layout = speakers;
        if let Some(loader) = loader.as_mut() {
            loader.set_layout(speakers.as_ref());
        }
    }

    /// Gives the files to a new engine, and reads any that are named but do not play yet.
    pub(crate) fn connect(&self, loader: Option<Loader>) {
        if let Some(mut loader) = loader {
            let mut connected = lock(&self.shared.loader);
            let slots = self.slots();
            for role in Role::ALL.into_iter().filter(|&role| slots.contents(role).is_some()) {
                hand_over(&mut loader, role, &slots);
            }
            loader.set_layout(slots.layout.as_ref());
            *connected = Some(loader);
        }
        let slots = self.slots();
        for role in Role::ALL {
            let slot = slots.get(role);
            if !slot.is_loading && slot.path.as_ref() != slot.playing.as_ref().map(|(path, _)| path) {
                self.restore(role, slot.path.clone());
            }
        }
    }

    /// Clears a notice that the user has read.
    pub(crate) fn dismiss(&self, role: Role) {
        lock(&self.shared.slots).edit(role).cause = None;
    }

    /// Waits for every read under way.
    pub(crate) fn wait(&self) {
        for reader in std::mem::take(&mut *lock(&self.readers)) {
            reader.join().ok();
        }
    }
}

/// A host may unload the library as soon as its last instance is gone, so no thread may outlive one.
impl Drop for Assets {
    fn drop(&mut self) {
        self.wait();
    }
}
