//! Puts the editor in a host's window. Each opening makes a new editor, so a closed one holds nothing.

mod presence;
mod scale;
mod system_fonts;
#[cfg(target_os = "linux")]
mod x11;
mod zoom;

use std::error::Error;
use std::sync::{Arc, Mutex};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{self, EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{self, HandlerError, WindowSize as NewSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp,
    create_egui_editor,
};

use self::presence::Presence;
use self::system_fonts::SystemFonts;
use self::zoom::{Zoom, zoom_for};
use super::extension::Extension;
use super::{Editor, forecast, theme};
use crate::guard::{contained, lock};
use crate::instance::Instance;
use crate::window_size::WindowSize;

/// What the framework opens windows with.
pub(crate) struct Window {
    instance: Arc<Instance>,
    extension: Option<Arc<dyn Extension>>,
    /// Pixels for each point, as of the last window.
    scale: Arc<Mutex<Option<f64>>>,
}

impl Window {
    pub(crate) fn new(instance: Arc<Instance>, extension: Option<Arc<dyn Extension>>) -> Self {
        Self { instance, extension, scale: Arc::default() }
    }
}

fn logical(size: WindowSize) -> LogicalSize<f32> {
    LogicalSize::new(size.width, size.height)
}

/// The toolkit asks its view for one. Before macOS 14, whose kernel is Darwin 23, that would crash the host.
#[cfg(target_os = "macos")]
fn has_display_links() -> bool {
    // SAFETY: zeros are a valid `utsname`, and its release ends with one whether or not the call fills it.
    let release = unsafe {
        let mut system: libc::utsname = std::mem::zeroed();
        libc::uname(&mut system);
        std::ffi::CStr::from_ptr(system.release.as_ptr()).to_string_lossy().into_owned()
    };
    release.split('.').next().and_then(|major| major.parse::<u32>().ok()).is_none_or(|major| major >= 23)
}

impl editor::Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        host: GuiContext,
        methods: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        #[cfg(target_os = "macos")]
        if !has_display_links() {
            return Err("Earbeam's window needs macOS 14 or later".into());
        }
        let spawn = || {
            let instance = self.instance.clone();
            let presence = Presence::new(instance.clone());
            let woken = presence.clone();
            let wake = move || woken.wake();
            let size = *lock(&instance.window);
            let app = App {
                editor: Editor::new(instance.clone(), host.clone(), self.extension.clone(), wake),
                instance,
                scale: self.scale.clone(),
                context: egui::Context::default(),
                zoom: Zoom::new(size),
                presence: presence.clone(),
                #[cfg(target_os = "linux")]
                watcher: None,
            };
            let settings = EguiNiceSettings::new()
                .with_tile("Earbeam")
                .with_resize_hint(self.resize_hint())
                .with_repaint_poll_interval(forecast::TICK);
            let zoom = zoom_for(size);
            let state =
                EguiEditorState::from_size(LogicalSize::new(size.width / zoom, size.height / zoom), zoom);
            let opener = create_egui_editor(state, presence.notifier.clone(), settings, app)
                .ok_or("there is no editor")?;
            let SpawnedEditor { handle, window } =
                opener.spawn(parent, wait_for_parent, fallback_scale, host, methods)?;
            let window = Opened {
                window,
                #[cfg(target_os = "linux")]
                _thread: x11::WaitForThread(presence.clone()),
            };
            Ok(SpawnedEditor { handle: Handle { inner: handle, presence }, window })
        };
        contained(spawn).unwrap_or_else(|| Err("the window could not be opened".into()))
    }

    fn size(&self) -> NativeSize<u32> {
        let scale = *lock(&self.scale).get_or_insert_with(scale::of_desktop);
        NativeSize::from_size(logical(*lock(&self.instance.window)).into(), scale)
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(logical(WindowSize::SMALLEST))
    }
}

struct App {
    /// `None` after a fault, which leaves the sound and the host's own controls working.
    editor: Option<Editor>,
    instance: Arc<Instance>,
    scale: Arc<Mutex<Option<f64>>>,
    context: egui::Context,
    zoom: Zoom,
    presence: Arc<Presence>,
    #[cfg(target_os = "linux")]
    watcher: Option<x11::Watcher>,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        theme::install(&context);
        context.add_font_provider(Arc::new(SystemFonts::default()));
        self.context = context;
        frame.set_clear_color(theme::BACKGROUND.into());
        #[cfg(target_os = "linux")]
        {
            let is_embedded = self.editor.as_ref().is_some_and(|editor| editor.model.extension.is_none());
            self.watcher = x11::Watcher::start(frame.baseview_window(), self.presence.clone(), is_embedded);
        }
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.presence.has_drawn.set(true);
        let Some(editor) = self.editor.as_mut() else {
            ui.centered_and_justified(|ui| {
                ui.label("The editor has met a fault. Close it and open it again.")
            });
            return;
        };
        let drawn = contained(|| {
            if self.presence.is_visible() {
                editor.show(ui, self.instance.tracker.status());
            } else {
                editor.skip_frame();
            }
        });
        if drawn.is_none() {
            contained(|| self.editor = None);
        }

        let context = ui.ctx();
        let LogicalSize { width, height } = frame.baseview_window().size().logical.cast();
        self.zoom.follow(context, WindowSize { width, height });
        self.presence.is_typing.set(context.text_edit_focused());
        self.presence.is_navigating.set(context.egui_wants_keyboard_input() || context.any_popup_open());
        frame.set_key_capture(if context.text_edit_focused() {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::IgnoreKeys(vec![Key::Character(" ".into())])
        });
    }

    /// The framework gives the size and the scale with the zoom in them.
    fn resized(&mut self, size: NewSize) {
        self.zoom.note_resize();
        let zoom = self.context.zoom_factor();
        *lock(&self.scale) = Some(size.scale_factor / f64::from(zoom));
        let [width, height] =
            [size.logical.width, size.logical.height].map(|side| (side as f32 * zoom).round());
        *lock(&self.instance.window) = WindowSize { width, height }.limited();
    }
}

/// An open window. It has gone, with its thread, when this has been dropped.
pub(crate) struct Opened {
    window: baseview::Window,
    #[cfg(target_os = "linux")]
    _thread: x11::WaitForThread,
}

/// The framework's handle to an open window, which also learns when a host merely hides it.
pub(crate) struct Handle {
    inner: EguiEditorHandle,
    presence: Arc<Presence>,
}

impl EditorHandle for Handle {
    type Window = Opened;
    type Error = baseview::Error;

    fn run_until_closed(opened: Opened) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(opened.window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, opened: &Opened) -> Result<(), Self::Error> {
        self.inner.set_parent(parent, &opened.window)
    }

    fn show(&self, opened: &Opened) -> Result<(), Self::Error> {
        self.presence.set_hidden(false);
        self.inner.show(&opened.window)
    }

    fn hide(&self, opened: &Opened) -> Result<(), Self::Error> {
        self.presence.set_hidden(true);
        self.inner.hide(&opened.window)
    }

    fn set_size(&self, size: NativeSize<u32>, opened: &Opened) -> Result<(), Self::Error> {
        self.inner.set_size(size, &opened.window)
    }

    fn host_main_thread_callback(&self, opened: &Opened) {
        self.inner.host_main_thread_callback(&opened.window);
    }

    fn adjust_size(&self, size: NativeSize<u32>, opened: &Opened) -> Option<NativeSize<u32>> {
        self.inner.adjust_size(size, &opened.window)
    }

    fn set_fallback_scale_factor(&self, scale: f64, opened: &Opened) -> Result<(), Self::Error> {
        self.inner.set_fallback_scale_factor(scale, &opened.window)
    }

    fn state_changed(&self) {
        self.presence.wake();
    }

    fn param_value_changed(&self, _: &str, _: f32) {
        self.presence.wake();
    }

    fn param_modulation_changed(&self, _: &str, _: f32) {
        self.presence.wake();
    }
}
