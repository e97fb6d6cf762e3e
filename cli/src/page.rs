//! `regbus page`.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use regbus_codegen::page;

use crate::failure::Outcome;
use crate::{device, file, output};

/// What the reader of a built-in device's page should know, who may never see the project's docs.
const BUILT_IN: &str = "The spec behind this page is model-transcribed from the manual, \
                        and has not been checked on hardware.";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    device: device::Choice,
    /// The file to write. One that exists is replaced
    #[arg(long, value_name = "FILE.html", value_parser = PathBufValueParser::new().try_map(html_file))]
    out: PathBuf,
}

/// Takes only the name of a page, so that a slip cannot replace a spec's table.
fn html_file(path: PathBuf) -> Result<PathBuf, &'static str> {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_html = ending == "html" || ending == "htm";
    is_html.then_some(path).ok_or("the name must end in .html")
}

pub fn run(args: &Args) -> Outcome {
    let model = args.device.load_model()?;
    let caveat = args.device.built_in().map(|_| BUILT_IN);
    file::replace(&args.out, page::render(&model, caveat).as_bytes())?;
    output::print(format_args!(
        "wrote the page of {} to {}\n",
        model.title,
        args.out.display()
    ))
}
