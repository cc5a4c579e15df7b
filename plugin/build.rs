//! Joins the pages under `docs` into one web page, which the editor opens as its manual.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd, html};

/// These lead, and the others follow by name.
const FIRST_PAGES: [&str; 17] = [
    "set-up",
    "listening",
    "daw",
    "webcam",
    "trackers",
    "fitting",
    "layouts",
    "immersive",
    "installing",
    "troubleshooting",
    "settings",
    "command",
    "measuring",
    "filter-design",
    "files",
    "osc",
    "limits",
];

const STYLE: &str = "
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 52rem; margin: 2rem auto; padding: 0 1rem }
section { border-top: 1px solid #8886; margin-top: 3rem }
nav { columns: 14rem } nav a { display: block }
table { border-collapse: collapse } td, th { border: 1px solid #8886; padding: .3em .6em; text-align: left }
pre { overflow-x: auto; padding: .8em; background: #8882 }";

fn main() -> io::Result<()> {
    let docs = Path::new("../docs");
    println!("cargo::rerun-if-changed=build.rs");
    let (mut contents, mut sections) = (String::new(), String::new());
    if docs.join("daw.md").exists() {
        println!("cargo::rerun-if-changed={}", docs.display());
        for name in page_names(docs)? {
            let markdown = fs::read_to_string(docs.join(format!("{name}.md")))?;
            let title = markdown.lines().next().unwrap_or_default().trim_start_matches("# ").replace('`', "");
            contents += &format!("<a href='#{name}'>{title}</a>\n");
            sections += &format!("<section id='{name}'>\n{}</section>\n", to_html(&name, &markdown));
        }
    } else {
        sections +=
            "<p>This Earbeam was built without its manual, which is the folder docs of its source.</p>";
    }
    let title = concat!("Earbeam ", env!("CARGO_PKG_VERSION"));
    let page = format!(
        "<!doctype html>\n<html lang='en'><meta charset='utf-8'><title>{title}</title><style>{STYLE}</style>\n\
         <h1>{title}</h1>\n<nav>{contents}</nav>\n{sections}</html>\n"
    );
    fs::write(PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("manual.html"), page)
}

fn page_names(docs: &Path) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(docs)? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(".md").map(str::to_owned));
    }
    let place = |name: &str| FIRST_PAGES.iter().position(|first| *first == name).unwrap_or(usize::MAX);
    names.sort_by_key(|name| (place(name), name.clone()));
    Ok(names)
}

/// One page, with its links led to their places in the joined one, and without its pictures.
fn to_html(page: &str, markdown: &str) -> String {
    let mut events: Vec<_> = Parser::new_ext(markdown, Options::ENABLE_TABLES).collect();
    for at in 0..events.len() {
        let (event, later) = events[at..].split_first_mut().expect("an event in range");
        match event {
            Event::Start(Tag::Heading { id, .. }) => *id = Some(format!("{page}-{}", slug(later)).into()),
            Event::Start(Tag::Link { dest_url, .. }) => *dest_url = inner_link(page, dest_url).into(),
            _ => {}
        }
    }
    let mut is_in_picture = false;
    events.retain(|event| {
        is_in_picture |= matches!(event, Event::Start(Tag::Image { .. }));
        let is_kept = !is_in_picture;
        is_in_picture &= !matches!(event, Event::End(TagEnd::Image));
        is_kept
    });
    let mut html = String::new();
    html::push_html(&mut html, events.into_iter());
    html
}

/// The anchor of the heading whose text these events begin with, as GitHub spells it.
fn slug(events: &[Event]) -> String {
    let mut text = String::new();
    for event in events.iter().take_while(|event| !matches!(event, Event::End(TagEnd::Heading(_)))) {
        if let Event::Text(part) | Event::Code(part) = event {
            text += &part.to_lowercase();
        }
    }
    text.replace(' ', "-").replace(|each: char| !each.is_alphanumeric() && !"-_".contains(each), "")
}

fn inner_link(page: &str, target: &str) -> String {
    if target.contains("://") {
        return target.into();
    }
    let (file, heading) =
        target.split_once('#').map_or((target, None), |(file, heading)| (file, Some(heading)));
    // A file of the source tree has no place here, so its link stays on the page.
    let page = file.strip_suffix(".md").filter(|name| !name.contains('/')).unwrap_or(page);
    heading.map_or_else(|| format!("#{page}"), |heading| format!("#{page}-{heading}"))
}
