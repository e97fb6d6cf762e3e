//! Mistakes that must not compile, each with its message in a `.stderr` file.
//!
//! `TRYBUILD=overwrite` rewrites those files, for when a new compiler words its part differently.

#[test]
fn mistakes_do_not_compile() {
    let cases = trybuild::TestCases::new();
    // With a passing case, trybuild builds rather than checks. Only that evaluates constants.
    cases.pass("compile_errors/pass/*.rs");
    cases.compile_fail("compile_errors/fail/*.rs");
}

#[test]
fn set_shows_its_mistakes_under_cargo_check() {
    // With no passing case, trybuild only checks.
    trybuild::TestCases::new().compile_fail("compile_errors/check/*.rs");
}
