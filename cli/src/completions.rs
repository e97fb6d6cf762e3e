//! `regbus completions`.

use clap::Command;
use clap_complete::Shell;

use crate::failure::Outcome;
use crate::{device, output};

#[derive(clap::Args)]
#[command(after_help = "\
To install:
  bash        echo 'source <(regbus completions bash)' >> ~/.bashrc
  zsh         echo 'source <(regbus completions zsh)' >> ~/.zshrc    (after compinit)
  fish        regbus completions fish > ~/.config/fish/completions/regbus.fish
  elvish      echo 'eval (regbus completions elvish | slurp)' >> ~/.config/elvish/rc.elv
  powershell  Add-Content $PROFILE 'regbus completions powershell | Out-String | Invoke-Expression'")]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

/// Prints the script that completes `regbus`, whose definition is given.
pub fn run(args: &Args, mut regbus: Command) -> Outcome {
    // Only bash goes on to paths when no name fits. The others would stop offering a spec's folder.
    if args.shell == Shell::Bash {
        regbus = regbus.mut_subcommands(offer_built_in_devices);
    }
    // The generator panics if it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut regbus, "regbus", &mut script);
    output::print(String::from_utf8_lossy(&script))
}

fn offer_built_in_devices(command: Command) -> Command {
    command.mut_args(|argument| match argument.get_id().as_str() {
        "device" => {
            let names = device::built_in_names().into_iter();
            argument.value_parser(Vec::from_iter(names.map(|name| &*name.leak())))
        }
        _ => argument,
    })
}
