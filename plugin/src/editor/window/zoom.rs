//! Makes the text and the controls grow with the window.

use std::time::{Duration, Instant};

use egui::{Context, Vec2, ViewportCommand, vec2};

use crate::window_size::WindowSize;

/// Zoom goes in steps, since each one has its text drawn anew.
const STEPS: f32 = 20.0;
/// The zoom waits until the window's edge has rested this long, so as not to fight the hand that drags it.
const REST: Duration = Duration::from_millis(150);

/// The zoom at which a window of this size holds as much as one of the first size. A smaller one is not
/// zoomed out, since the text is as small as can be read; its panel scrolls.
pub(super) fn zoom_for(size: WindowSize) -> f32 {
    let first = WindowSize::default();
    let growth = (size.width / first.width).min(size.height / first.height);
    ((growth * STEPS).floor() / STEPS).max(1.0)
}

/// Follows the window's size.
pub(super) struct Zoom {
    /// The zoom that the framework knows of.
    factor: f32,
    resized: Instant,
}

impl Zoom {
    pub(super) fn new(size: WindowSize) -> Self {
        Self { factor: zoom_for(size), resized: Instant::now() }
    }

    pub(super) fn note_resize(&mut self) {
        self.resized = Instant::now();
    }

    /// Call it in each frame, with the window's size before any zoom.
    pub(super) fn follow(&mut self, context: &Context, size: WindowSize) {
        if self.factor != context.zoom_factor() {
            self.factor = context.zoom_factor();
            // The framework would now grow the window by the zoom. This asks for the size that it has.
            let inner: Vec2 = vec2(size.width, size.height) / self.factor;
            context.send_viewport_cmd(ViewportCommand::InnerSize(inner));
        } else if self.factor != zoom_for(size) {
            match REST.checked_sub(self.resized.elapsed()) {
                Some(wait) => context.request_repaint_after(wait),
                None => context.set_zoom_factor(zoom_for(size)),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_size_fits_a_1080p_laptop_at_150_percent_under_a_task_bar_and_a_hosts_frame() {
        let WindowSize { width, height } = WindowSize::default();
        assert!(width <= 1_920.0 / 1.5 && height <= 1_080.0 / 1.5 - 48.0 - 72.0);
    }

    #[test]
    fn text_grows_with_the_tighter_side_of_the_window_and_never_shrinks() {
        let first = WindowSize::default();
        let zoom = |across: f32, down: f32| {
            zoom_for(WindowSize { width: across * first.width, height: down * first.height })
        };
        assert_eq!([zoom(1.0, 1.0), zoom(2.0, 2.0), zoom(3.0, 1.5), zoom(0.9, 2.0)], [1.0, 2.0, 1.5, 1.0]);
    }
}
