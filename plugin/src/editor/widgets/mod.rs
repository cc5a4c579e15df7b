//! The small parts that panels are made of.

mod buttons;
mod callouts;
mod containers;
mod fader;
mod field;
mod paint;
mod switches;
pub(super) mod wheel;

pub use self::buttons::filled;
pub(crate) use self::buttons::{Icon, icon, menu_button, pill, right_click_menu};
pub use self::callouts::{callout, note, tinted};
pub(crate) use self::callouts::{dismissible, remark, take_remark};
pub(crate) use self::containers::{card, cut_bottom, cut_right, fold, full_width, within};
pub use self::containers::{heading, row};
pub(crate) use self::fader::{Change, Fader, sensitivity};
pub(crate) use self::field::{Entry, field, head_size_cm};
pub(crate) use self::paint::caption;
pub(crate) use self::switches::switch;
pub use self::switches::{list, segments};
