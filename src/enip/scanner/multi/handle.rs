//! The typed way to one connection of a scanner's table.

use core::net::SocketAddr;

use super::member::Member;
use crate::{
    enip::{Assemblies, CarriesPkw, PkwExchange, PkwOperation},
    exchange::Error,
    map::Refusal,
};

/// Names a connection of a [`MultiScanner`](super::MultiScanner), and keeps its types.
#[derive(Clone, Copy, Debug)]
pub struct ConnectionKey<C> {
    pub(super) index: usize,
    pub(super) device: SocketAddr,
    pub(super) connection: C,
}

impl<C: Assemblies> ConnectionKey<C> {
    /// The number by which steps and events name the connection. A scanner counts them from 0, in
    /// the order in which they were added.
    pub const fn index(&self) -> usize {
        self.index
    }

    /// The device's address.
    pub const fn device(&self) -> SocketAddr {
        self.device
    }

    /// Whether the member has this key's device and assemblies, as that of another scanner need not.
    pub(super) fn fits(&self, member: &Member) -> bool {
        let (ours, theirs) = (
            self.connection.parameters(),
            member.sequence.engine.parameters,
        );
        (self.device, ours.output, ours.input) == (member.device, theirs.output, theirs.input)
    }
}

/// One connection of a [`MultiScanner`](super::MultiScanner). It borrows the scanner, and costs
/// little to make again. Its calls do no I/O: they take effect as the scanner is polled.
#[derive(Debug)]
pub struct ConnectionHandle<'a, C> {
    pub(super) key: ConnectionKey<C>,
    pub(super) member: &'a mut Member,
}

impl<C: Assemblies> ConnectionHandle<'_, C> {
    /// Whether the connection is open: from its [`Opened`](super::ScanEvent::Opened) until it is
    /// lost, or until [`close`](Self::close) or [`reopen`](Self::reopen) is called.
    pub fn is_open(&self) -> bool {
        self.member.is_open()
    }

    /// Whether the connection is in run mode.
    pub fn is_running(&self) -> bool {
        self.member.sequence.engine.is_running()
    }

    /// The device's latest input. `None` while the connection is not open.
    pub fn input(&self) -> Option<C::Input> {
        self.require_open().ok()?;
        self.member.sequence.engine.input(self.key.connection)
    }

    /// Sends `output` from the next packet on, in run mode. The words of a PKW channel are the
    /// scanner's own, whatever this has there.
    ///
    /// It fails while the connection is not open, so that no command waits for a later one.
    pub fn set_output(&mut self, output: C::Output) -> Result<(), Error> {
        self.require_open()?;
        (self.member.sequence.engine).set_output(self.key.connection, &output)
    }

    /// As [`Scanner::run`](crate::enip::Scanner::run).
    pub fn run(&mut self) -> Result<(), Refusal> {
        self.require_open()?;
        self.member.sequence.engine.run(None)
    }

    /// As [`Scanner::idle`](crate::enip::Scanner::idle).
    pub fn idle(&mut self) {
        self.member.sequence.engine.idle();
    }

    /// Sets the output to zero, gives the device a cycle to see that, and closes the connection and
    /// its session. That ends with [`Closed`](super::ScanEvent::Closed) or
    /// [`CloseFailed`](super::ScanEvent::CloseFailed), and a second call does nothing. The
    /// connection keeps its place, and stays closed until [`reopen`](Self::reopen).
    ///
    /// An output that has not gone out yet is dropped. If zeros do not stop the device, hold its
    /// stop until the input shows that it has acted, and close only then.
    pub fn close(&mut self) {
        self.member.close();
    }

    /// Opens the connection anew, at zero and idle, with no reopen delay. One that is open is first
    /// stopped as by [`close`](Self::close).
    pub fn reopen(&mut self) {
        self.member.reopen();
    }

    fn require_open(&self) -> Result<(), Refusal> {
        self.is_open().then_some(()).ok_or(Refusal::NotOpen)
    }
}

impl<C: CarriesPkw> ConnectionHandle<'_, C> {
    /// As [`Scanner::start_pkw`](crate::enip::Scanner::start_pkw). Each connection has a channel of
    /// its own. To take back a write that has no result yet, call [`cancel_pkw`](Self::cancel_pkw).
    pub fn start_pkw<O: PkwOperation<C::Device>>(
        &mut self,
        operation: O,
    ) -> Result<PkwExchange<O>, Error> {
        self.require_open()?;
        let mut exchange =
            (self.member.sequence.engine).start_pkw(self.key.connection, operation)?;
        exchange.index = self.key.index;
        Ok(exchange)
    }

    /// The result of a PKW exchange, once it has one. Ask after each of the connection's events. The
    /// exchange of another connection is refused.
    pub fn poll_pkw<O: PkwOperation<C::Device>>(
        &mut self,
        exchange: &PkwExchange<O>,
    ) -> Option<Result<O::Output, Error>> {
        if exchange.index != self.key.index {
            return Some(Err(Refusal::OtherDevice.into()));
        }
        self.member.sequence.engine.poll_pkw(exchange)
    }

    /// As [`Scanner::cancel_pkw`](crate::enip::Scanner::cancel_pkw).
    pub const fn cancel_pkw(&mut self) {
        self.member.sequence.engine.cancel_pkw();
    }
}
