//! Which protocols reach a register, as types.

/// Modbus, over any framing.
#[derive(Clone, Copy, Debug)]
pub enum Modbus {}

/// CIP, the protocol inside EtherNet/IP.
#[derive(Clone, Copy, Debug)]
pub enum Cip {}

/// The reach of what has both a Modbus address and a CIP path.
#[derive(Clone, Copy, Debug)]
pub enum AnyProtocol {}

/// [`Modbus`], [`Cip`] or [`AnyProtocol`]: the protocols over which a value may have to be moved.
pub trait Reach {
    /// Whether CIP is among them. If it is not, a firmware links no CIP paths.
    const HAS_CIP: bool;
}

impl Reach for Modbus {
    const HAS_CIP: bool = false;
}

impl Reach for Cip {
    const HAS_CIP: bool = true;
}

impl Reach for AnyProtocol {
    const HAS_CIP: bool = true;
}

/// Holds when this reach includes the protocol `P`. `What` is named in the error message.
#[diagnostic::on_unimplemented(
    message = "`{What}` cannot be reached over `{P}`",
    label = "only on a `{Self}` link",
    note = "Modbus needs an `address` in the spec, and EtherNet/IP needs a `cip` path"
)]
pub trait Reaches<P, What> {}

impl<What> Reaches<Modbus, What> for Modbus {}
impl<What> Reaches<Cip, What> for Cip {}
impl<P, What> Reaches<P, What> for AnyProtocol {}

/// Registers, or values for them, that the protocol `P` can address.
pub trait Reachable<P> {}
