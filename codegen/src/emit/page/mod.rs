//! A device as one HTML file, to read beside its manual.
//!
//! A spec's words get into the page only through `maud`, which escapes them. Nothing but the style
//! sheet and the script is `PreEscaped`, and the page's own policy forbids every request.

mod address_map;
mod communication;
mod diagram;
mod errata;
mod groups;
mod markup;
mod overview;
mod registers;
mod table;
mod types;
mod values;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use self::markup::Section;
use crate::model::Device;

const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// The page of `device`, with a `caveat` below its title. The same spec always gives the same text.
pub fn render(device: &Device, caveat: Option<&str>) -> String {
    let start = [overview::section(device), address_map::section(device)];
    let reference = (types::sections(device).into_iter())
        .chain(groups::sections(device))
        .chain([errata::section(device)]);
    let parts = [
        ("Device", Vec::from_iter(start.into_iter().flatten())),
        ("Registers", registers::sections(device)),
        ("Reference", reference.flatten().collect()),
    ];
    let page = html! {
        (DOCTYPE)
        // The foot of each printed page shows this name, which has only letters, digits and `_`.
        html lang="en" style={ "--device: '" (device.name) "'" } {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="generator" content={ "regbus " (env!("CARGO_PKG_VERSION")) };
                title { (device.title) ": register map" }
                // Without an icon of its own, a page on a server makes the browser ask for one.
                link rel="icon" href="data:,";
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                header {
                    p.kind { "Register map" }
                    h1 { (device.title) }
                    @if !device.manual.is_empty() { p { "Manual: " (device.manual) } }
                    @if let Some(caveat) = caveat { p.muted { (caveat) } }
                }
                // The script shows the box, which is of no use without it.
                div #finder hidden {
                    input #search type="search" aria-label="Search" autocomplete="off"
                        autocapitalize="off" spellcheck="false" placeholder="Name, code or address";
                }
                (contents(&parts))
                main {
                    p #found role="status" {}
                    @for section in parts.iter().flat_map(|(_, sections)| sections) { (section) }
                    footer.muted { "Made by regbus from the spec " code { (device.name) } "." }
                }
                script { (PreEscaped(include_str!("search.js"))) }
            }
        }
    };
    page.into_string() + "\n"
}

fn contents(parts: &[(&str, Vec<Section>)]) -> Markup {
    html! {
        nav aria-label="Contents" {
            @for (heading, sections) in parts.iter().filter(|(_, sections)| !sections.is_empty()) {
                div {
                    h2 { (heading) }
                    ul {
                        @for section in sections {
                            li {
                                a href={ "#" (section.id) } {
                                    (section.title) " "
                                    @if let Some(count) = section.count { span.count { (count) } }
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}
