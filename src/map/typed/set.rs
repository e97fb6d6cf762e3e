use super::{Input, Register, Row, Value, constants::problem};

/// Pairs a register with a constant for `write_all`, and has `cargo check` test the pair.
///
/// A constant outside the register's range, one between two of its steps, and an index past the end
/// then show in the editor, on this line. With `write(REGISTER, quantity!(..))` they show only when
/// the program is built.
///
/// ```
/// use regbus::devices::tesys_tera::{self as tera, TesysTera};
/// use regbus::sim::{Line, Simulator};
/// use regbus::{io::blocking::Bus, quantity, set};
///
/// let mut bus = Bus::simulated_tcp(Line::new().with(255, &Simulator::new(TesysTera)));
/// let mut relay = bus.device::<TesysTera>(255);
/// relay.write_all(set!(tera::STALLED_ROTOR_DELAY, 2.5 s))?;
/// assert_eq!(relay.read(tera::STALLED_ROTOR_DELAY)?, quantity!(2.5 s));
/// # Ok::<(), regbus::Error>(())
/// ```
///
/// The register is a constant: `REGISTER`, `REGISTER.allow_unsure()`, or `REGISTER[3]` for one repeat
/// of a row. An amount is written as in [`quantity!`](crate::quantity). Any other value, such as a
/// variant, `true`, `("text")` or a variable, is an expression, which the write itself checks.
#[macro_export]
macro_rules! set {
    ($($path:ident)::+ [$index:expr] $(.$method:ident())?, $($value:tt)+) => {
        $crate::set!($($path)::+.__checked_at($index)$(.$method())?, $($value)+)
    };
    ($register:expr, true) => {
        $crate::set!($register, (true))
    };
    ($register:expr, false) => {
        $crate::set!($register, (false))
    };
    // `cargo check` evaluates a `const` item, but no constant that depends on a generic parameter.
    ($register:expr, $number:literal $($unit:tt)*) => {{
        const _: () = $crate::__private::check_constant($register, $crate::quantity!($number $($unit)*));
        const { $register }.set($crate::quantity!($number $($unit)*))
    }};
    ($register:expr, $value:expr) => {{
        const _: () = {
            let _ = $register;
        };
        #[allow(unused_parens)]
        let value = $value;
        const { $register }.set(value)
    }};
}

/// Fails the `const` item that calls it if the register does not take the constant.
#[track_caller]
pub const fn check_constant<R: Row, V: Input<<R::Value as Value>::Written> + Copy>(
    _: Register<R>,
    _: V,
) {
    if let Some(message) = problem::<R>(V::CONSTANT) {
        message.fail_build()
    }
}
