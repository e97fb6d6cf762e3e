use crate::{
    map::Buffer,
    modbus::{Ascii, Framing, MAX_ASCII_FRAME, MAX_FRAME, Rtu, Tcp, Udp, serving::Wire},
};

/// A framing that a [`Server`](super::Server) speaks: [`Rtu`], [`Ascii`], [`Tcp`] or [`Udp`].
pub trait ServerFraming: Framing {
    #[doc(hidden)]
    const WIRE: Wire;

    /// An array that holds any frame.
    #[doc(hidden)]
    type Buffer: Buffer;

    /// Whether the server hears its own replies.
    #[doc(hidden)]
    #[inline]
    fn hears_itself(&self) -> bool {
        false
    }
}

impl ServerFraming for Rtu {
    const WIRE: Wire = Wire::Rtu;
    type Buffer = [u8; MAX_FRAME];

    #[inline]
    fn hears_itself(&self) -> bool {
        self.echoes()
    }
}

impl ServerFraming for Ascii {
    const WIRE: Wire = Wire::Ascii;
    type Buffer = [u8; MAX_ASCII_FRAME];

    #[inline]
    fn hears_itself(&self) -> bool {
        self.echoes()
    }
}

impl ServerFraming for Tcp {
    const WIRE: Wire = Wire::Tcp;
    type Buffer = [u8; MAX_FRAME];
}

impl ServerFraming for Udp {
    const WIRE: Wire = Wire::Udp;
    /// The spare byte shows a datagram that is too long.
    type Buffer = [u8; MAX_FRAME + 1];
}
