use super::{AnyProtocol, DeviceDescriptor, Dialect, Expected, Span, Uses};

/// A kind of device: a generated type such as `N700`, or a `&'static` [`DeviceDescriptor`].
///
/// Only this crate and generated code implement it.
pub trait Device: Copy + Send + Sync + 'static {
    /// The protocols that it speaks: [`Modbus`](super::Modbus), [`Cip`](super::Cip) or
    /// [`AnyProtocol`].
    type Reach;

    /// The whole spec as data. Using it links every row's descriptor into the program.
    fn descriptor(self) -> &'static DeviceDescriptor;

    // Generated devices give these directly, so that firmware links no descriptors.

    #[doc(hidden)]
    const USES: Uses = Uses::ALL;

    #[doc(hidden)]
    fn dialect(self) -> &'static Dialect {
        self.descriptor().dialect
    }

    #[doc(hidden)]
    fn readable(self) -> &'static [Span] {
        self.descriptor().readable
    }

    /// Returns the row with that index among those that have an `expect` cell.
    #[doc(hidden)]
    fn expected(self, _index: usize) -> Option<Expected> {
        None
    }
}

impl Device for &'static DeviceDescriptor {
    type Reach = AnyProtocol;

    fn descriptor(self) -> &'static DeviceDescriptor {
        self
    }

    fn expected(self, index: usize) -> Option<Expected> {
        self.registers.iter().filter_map(Expected::of).nth(index)
    }
}

/// Holds when two devices are the same one. It exists for its error message.
#[diagnostic::on_unimplemented(
    message = "this register belongs to `{Self}`, but the device is `{D}`",
    label = "a register of another device",
    note = "take the constant from the module of `{D}`: the same name has another address there, or none"
)]
pub trait Is<D> {}

#[diagnostic::do_not_recommend]
impl<D> Is<D> for D {}
