use std::io;

use crate::process::{assert_has, command, fails, finish, ok};

#[test]
fn each_shell_gets_a_script_with_the_options() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert_has(&ok(&format!("completions {shell}")).stdout, "rtu-over-tcp");
    }
    assert_has(&fails(2, "completions dos"), "bash");
    let closed = io::pipe().unwrap().1;
    let ended = finish(command("completions bash").stdout(closed), 0);
    assert_eq!(ended.stderr, "");
}

#[test]
#[cfg(target_os = "linux")]
fn bash_completes_commands_devices_options_and_values() {
    // This calls the script's function as bash does when Tab is pressed after the last word.
    let script = r#"source <("$0" completions bash)
        COMP_WORDS=(regbus "$@") COMP_CWORD=$#
        _regbus regbus "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}""#;
    for (typed, offered) in [
        ("simu", "simulate"),
        ("page te", "tesys-tera"),
        ("list d", "df51 dv51"),
        ("write n700 --allow", "--allow-unsure"),
        ("read n700 D001 --parity e", "even"),
    ] {
        let mut bash = std::process::Command::new("bash");
        bash.args(["-c", script, env!("CARGO_BIN_EXE_regbus")]);
        assert_eq!(
            finish(bash.args(typed.split(' ')), 0).stdout.trim(),
            offered
        );
    }
}
