//! What a process needs of a port, as its owner or as a guest.

use std::sync::{Arc, Mutex};

use super::announcement::AnnouncementFiles;
use crate::preference::Preference;
use crate::receiver::Receiver;

#[derive(Clone)]
pub(super) struct Context {
    pub port: u16,
    pub receiver: Arc<Mutex<Receiver>>,
    pub other_machines: Arc<Preference<bool>>,
    pub files: AnnouncementFiles,
}
