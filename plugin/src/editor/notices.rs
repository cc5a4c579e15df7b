//! What the user must know whichever tab is open.

use earbeam_dsp::{Canceller, HeadModel, Layout, Output, Setting};
use egui::Ui;

use super::model::{Message, Model};
use super::sidebar::Tab;
use super::{theme, widgets};
use crate::assets::Role;
use crate::guard::lock;

/// Draws the notices from the top down, and gives the height that they take.
pub(super) fn show(ui: &mut Ui, model: &mut Model, open: Option<Tab>) -> f32 {
    let top = ui.cursor().top();
    ui.spacing_mut().item_spacing.y = theme::GAP;
    if let Some(problem) = model.extension.as_ref().and_then(|extension| extension.problem()) {
        widgets::callout(ui, &problem, theme::ERROR);
    }
    if model.instance.has_failed.get() {
        let text = "Earbeam has met a fault and is silent. Switch it off and on again in the host.";
        widgets::callout(ui, text, theme::ERROR);
    }
    if let Some(notice) = lock(&model.instance.why_passing).as_ref() {
        widgets::callout(ui, notice, theme::WARNING);
    }
    for role in Role::ALL {
        let is_shown_in_place = open == Some(Tab::of(role));
        if let Some(notice) = model.slots.notice(role).filter(|_| !is_shown_in_place)
            && widgets::dismissible(ui, &notice, theme::ERROR)
        {
            model.instance.assets.dismiss(role);
        }
    }
    if let Some(warning) = mismatch(model) {
        widgets::callout(ui, &warning, theme::WARNING);
    }
    let later =
        "A later version of Earbeam saved this project. Saving it here drops what that version added.";
    if model.instance.is_from_later_version.get() && widgets::dismissible(ui, later, theme::WARNING) {
        model.instance.is_from_later_version.set(false);
    }
    model.message.take_if(|message| match message {
        Message::Done(text) => widgets::dismissible(ui, text, theme::LISTENER),
        Message::Warning(text) => widgets::dismissible(ui, text, theme::WARNING),
        Message::Failed(text) => widgets::dismissible(ui, text, theme::ERROR),
    });
    ui.cursor().top() - top
}

/// Where the settings ask for more than the bus or the files give.
fn mismatch(model: &Model) -> Option<String> {
    let Model { settings, outputs, .. } = *model;
    // A file that is named but missing has its notice, until that is dismissed.
    let is_unset = |role| {
        let slot = model.slots.get(role);
        !slot.is_playing() && !slot.is_loading && slot.cause.is_none() && lock(&model.instance.bus).is_some()
    };
    let speakers = model.instance.meters.speakers();
    let needed = model.loudspeakers().channels();
    let uses_layout = model.why_idle(Setting::Layout).is_none();
    let has_feedback = matches!(settings.canceller, Canceller::Recursive | Canceller::Shuffler);
    let filters = model.slots.filters().filter(|_| settings.canceller == Canceller::Filters);
    let too_long = filters.and_then(|filters| filters.check_rate(model.format.rate()).err());
    Some(if outputs == 1 {
        "This track has one output channel, and 3-D sound needs two. Put Earbeam on a stereo track.".into()
    } else if speakers > outputs {
        format!("The filters feed {speakers} loudspeakers, but there are only {outputs} output channels.")
    } else if uses_layout && needed > outputs {
        format!(
            "The layout needs {needed} output channels and there are {outputs}, so the first two play as a pair, \
             at Speaker Angle."
        )
    } else if uses_layout && settings.layout == Layout::File && model.slots.layout.is_none() {
        "The project has no loudspeakers of its own yet, so the pair plays.".into()
    } else if uses_layout && has_feedback && model.loudspeakers().len() > 2 {
        "Recursive and Shuffler are for two loudspeakers, so Feedforward plays.".into()
    } else if let Some(why) = model.why_idle(Setting::Equalise).filter(|_| model.slots.equaliser().is_some())
    {
        format!("Nothing is equalised. {why}")
    } else if let Some(cause) = too_long {
        format!("The end of the filter file is cut off: {cause}.")
    } else if settings.head == HeadModel::File && is_unset(Role::Head) {
        "No head file is loaded, so the average head plays.".into()
    } else if (settings.canceller, settings.output) == (Canceller::Filters, Output::Speakers)
        && is_unset(Role::Filters)
    {
        "No filter file is loaded, so nothing is cancelled.".into()
    } else {
        return None;
    })
}
