//! Checks generated code with `syn`, and formats it with `prettyplease`.

use proc_macro2::TokenStream;

pub(super) fn file(tokens: TokenStream) -> String {
    let file = syn::parse2(tokens).expect("a checked spec gives valid Rust");
    space_items(&align_macro_calls(&prettyplease::unparse(&file)))
}

/// `prettyplease` fills a macro call's lines with its tokens. This gives each argument a line. Their
/// strings hold only escapes, so their commas are all separators.
fn align_macro_calls(code: &str) -> String {
    let mut aligned = String::with_capacity(code.len());
    let mut lines = code.lines();
    while let Some(line) = lines.next() {
        aligned.extend([line, "\n"]);
        let call = line.trim_start();
        if !(call.starts_with("::regbus::__") && call.ends_with("! {")) {
            continue;
        }
        let indent = &line[..line.len() - call.len()];
        let body: Vec<&str> = lines
            .by_ref()
            .map(str::trim)
            .take_while(|line| *line != "}")
            .collect();
        let body = body.join(" ").replace(" :: ", "::").replace(" : ", ": ");
        for argument in body.split_terminator(',') {
            aligned.extend([indent, "    ", argument.trim(), ",\n"]);
        }
        aligned.extend([indent, "}\n"]);
    }
    aligned
}

/// `prettyplease` leaves no empty lines. This puts one before each item that follows another.
fn space_items(code: &str) -> String {
    const STARTS: [&str; 8] = [
        "///",
        "#[",
        "impl ",
        "pub ",
        "mod ",
        "const ",
        "static ",
        "::regbus::",
    ];
    let mut spaced = String::with_capacity(code.len());
    let mut previous = "";
    for line in code.lines() {
        let text = line.trim_start();
        let follows_item = !previous.starts_with("//") && previous.ends_with(['}', ';']);
        let continues_list = ["pub use ", "const "]
            .iter()
            .any(|start| text.starts_with(start) && previous.starts_with(start));
        let ends_overview = previous.starts_with("//!") && text.starts_with("use ");
        if ends_overview
            || follows_item && !continues_list && STARTS.iter().any(|start| text.starts_with(start))
        {
            spaced.push('\n');
        }
        spaced.extend([line, "\n"]);
        previous = text;
    }
    spaced
}
