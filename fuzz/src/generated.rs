//! What holds for the code of any spec that passes its checks.

use std::collections::HashSet;

use proc_macro2::{TokenStream, TokenTree};
use pulldown_cmark::{BrokenLink, Event, Options, Parser, Tag};
use regbus_codegen::Spec;

/// The code parses, and the spec's text is in it only as whole strings and as plain documentation.
pub fn assert_sound(spec: &Spec) {
    let code = spec.generate();
    let is_hidden = |c| matches!(c, '\0'..='\t' | '\x0B'..='\x1F' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    assert_eq!(code.chars().find(|c| is_hidden(*c)), None);

    let tokens: TokenStream = code.parse().expect("the code is made of Rust tokens");
    let file: syn::File = syn::parse2(tokens.clone()).expect("the code parses");
    assert_eq!(file.items.len(), spec.devices().len());

    let mut strings = HashSet::from([String::new()]);
    walk(tokens, &mut strings);
    for row in spec.devices().iter().flat_map(|device| &device.registers) {
        let about = &row.about;
        let texts = [
            &about.description,
            &about.source,
            &about.note,
            &row.encoding.unit,
        ];
        for text in texts.into_iter().chain(&row.code) {
            assert!(strings.contains(text), "{text:?} is not one string");
        }
    }
}

/// Collects the strings and checks the documentation, also in macro calls, which `syn` skips.
fn walk(tokens: TokenStream, strings: &mut HashSet<String>) {
    let mut docs = String::new();
    for token in tokens {
        match token {
            TokenTree::Group(group) => match doc_line(group.stream()) {
                Some(line) => docs.extend([line.strip_prefix(' ').unwrap_or(&line), "\n"]),
                None => walk(group.stream(), strings),
            },
            TokenTree::Ident(name) => {
                assert!(name.to_string().is_ascii(), "`{name}` became code");
                assert_plain(&docs);
                docs.clear();
            }
            TokenTree::Literal(_) => strings.extend(string(token)),
            TokenTree::Punct(_) => {}
        }
    }
}

fn doc_line(attribute: TokenStream) -> Option<String> {
    let mut tokens = attribute.into_iter();
    matches!(tokens.next()?, TokenTree::Ident(name) if name == "doc").then_some(())?;
    string(tokens.nth(1)?)
}

fn string(token: TokenTree) -> Option<String> {
    let literal = syn::parse2::<syn::LitStr>(token.into());
    literal.ok().map(|literal| literal.value())
}

/// Only the markup that the generator itself writes: no doctest, HTML, heading or foreign link.
fn assert_plain(docs: &str) {
    if docs.is_empty() {
        return;
    }
    let options = Options::ENABLE_TABLES
        | Options::ENABLE_FOOTNOTES
        | Options::ENABLE_STRIKETHROUGH
        | Options::ENABLE_TASKLISTS;
    let broken = |_: BrokenLink<'_>| panic!("a broken link in\n{docs}");
    for event in Parser::new_with_broken_link_callback(docs, options, Some(broken)) {
        let is_ours = match &event {
            Event::Start(Tag::Link { dest_url, .. }) => ["const@", "type@", "mod@topics::"]
                .iter()
                .any(|kind| dest_url.starts_with(kind)),
            Event::Start(tag) => {
                matches!(
                    tag,
                    Tag::Paragraph | Tag::List(None) | Tag::Item | Tag::Strong
                )
            }
            Event::End(_) | Event::Text(_) | Event::Code(_) => true,
            _ => false,
        };
        assert!(is_ours, "{event:?} in\n{docs}");
    }
}
