//! The scanner of one connection.

use super::{
    Event, Handshake, ScanSettings,
    engine::{Aim, Due, Engine},
};
use crate::{
    enip::{Assemblies, CarriesPkw, PkwExchange, PkwOperation},
    exchange::{Error, Instant},
    map::Refusal,
};

/// The originator of one point-to-point class 1 connection, without I/O.
///
/// A [`Client`](crate::enip::Client) opens and closes it over TCP. Its packets are UDP datagrams, which
/// go out only while it is polled: a program that hangs lets the connection time out, rather than
/// keep a motor running. The output starts at zero and idle on every connection.
///
/// A [`MultiScanner`](super::MultiScanner) runs one connection or many, and opens, stops and
/// reopens them itself.
///
/// ```no_run
/// use core::time::Duration;
/// use regbus::devices::tesys_tera::{self, BasicMotorStarterOutput};
/// use regbus::enip::{Event, ScanSettings, Scanner};
/// # use regbus::exchange::Instant;
/// # let mut bus = regbus::io::blocking::Bus::enip("127.0.0.1:44818")?;
/// # fn now() -> Instant { Instant::default() }
/// # fn send(_: &[u8], _: u16) {}
/// # fn receive(_: Instant) -> Option<Vec<u8>> { None }
/// # let serial_number = 1;
///
/// let settings = ScanSettings::new(Duration::from_millis(20));
/// let mut scanner = Scanner::new(tesys_tera::BASIC_MOTOR_STARTER, settings, serial_number)?;
/// bus.run(scanner.open())?;
/// scanner.set_output(BasicMotorStarterOutput::default().with_run_forward(true))?;
/// loop {
///     match scanner.poll(now()) {
///         Event::Transmit { packet, port } => send(packet, port),
///         Event::Receive { until } => {
///             if let Some(datagram) = receive(until) {
///                 scanner.handle_received(&datagram, now());
///             }
///         }
///         Event::Input => println!("{:?}", scanner.input()),
///         Event::Lost(loss) => eprintln!("{loss}"),
///         Event::Closed => break,
///     }
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Scanner<C> {
    connection: C,
    engine: Engine,
}

impl<C: Assemblies> Scanner<C> {
    /// A scanner that is not yet open. It fails if the device does not take the packet interval.
    ///
    /// The device tells originators apart by `serial_number`, so no two hosts may use the same. Keep
    /// it across restarts: a device may hold a timed-out connection for the originator that had it.
    pub fn new(connection: C, settings: ScanSettings, serial_number: u32) -> Result<Self, Error> {
        let engine = Engine::new(connection.parameters(), settings, serial_number)?;
        Ok(Self { connection, engine })
    }

    /// The operation that opens the connection, after it has closed any that the device may still
    /// hold from this scanner.
    pub const fn open(&mut self) -> Handshake<'_> {
        Handshake::new(&mut self.engine, Aim::Open)
    }

    /// The operation that closes the connection. No more packets go out, so to stop a motor call
    /// [`idle`](Self::idle) and poll for one more interval first.
    pub const fn close(&mut self) -> Handshake<'_> {
        Handshake::new(&mut self.engine, Aim::Close)
    }

    /// Whether the connection is open, as of the last poll.
    pub const fn is_open(&self) -> bool {
        self.engine.is_open()
    }

    /// Whether the scanner is in run mode.
    pub fn is_running(&self) -> bool {
        self.engine.is_running()
    }

    /// Sends `output` from the next packet on, in run mode. Until the device's first packet has
    /// come, it is held back. The words of a PKW channel are the scanner's own, whatever this has
    /// there.
    ///
    /// It fails while the connection is not open, so that no command waits for a later one.
    pub fn set_output(&mut self, output: C::Output) -> Result<(), Error> {
        self.engine.set_output(self.connection, &output)
    }

    /// Enters run mode with the output as it is: zero, unless it was set. PKW needs run mode.
    pub fn run(&mut self) -> Result<(), Refusal> {
        self.engine.run(None)
    }

    /// Sets the output to zero and enters idle mode. If the device was told to run, one packet of
    /// zeros in run mode goes first, at once, since it need not look at an idle packet's data.
    pub fn idle(&mut self) {
        self.engine.idle();
    }

    /// The device's latest input. `None` until one has come, and once the connection has ended.
    pub fn input(&self) -> Option<C::Input> {
        self.engine.input(self.connection)
    }

    /// Takes a datagram from the device's IP address; drop those of any other host. Pass in all
    /// that are waiting before you poll.
    pub fn handle_received(&mut self, datagram: &[u8], now: Instant) {
        self.engine.handle_received(datagram, now);
    }

    /// Tells the caller what to do next.
    pub fn poll(&mut self, now: Instant) -> Event<'_> {
        match self.engine.advance(now) {
            Due::Transmit => {
                let (packet, port) = self.engine.packet();
                Event::Transmit { packet, port }
            }
            Due::Input => Event::Input,
            Due::Wait(micros) => Event::Receive {
                until: now.plus(micros),
            },
            Due::Lost(loss) => Event::Lost(loss),
            Due::Closed => Event::Closed,
        }
    }

    /// Abandons the PKW request under way, if any. A write leaves the output at once.
    ///
    /// Call this when you drop a [`PkwExchange`] that has no result yet. Otherwise its request goes
    /// on being sent until it times out.
    pub const fn cancel_pkw(&mut self) {
        self.engine.cancel_pkw();
    }
}

impl<C: CarriesPkw> Scanner<C> {
    /// Begins a PKW read or write, and abandons any that is under way. The scanner must be in
    /// [run mode](Self::run).
    ///
    /// ```
    /// # use regbus::{devices::tesys_tera, enip::*, quantity};
    /// # let settings = ScanSettings::new(core::time::Duration::from_millis(20));
    /// let mut scanner = Scanner::new(tesys_tera::PKW, settings, 1).unwrap();
    /// let pkw = Pkw::new(Numbering::Address);
    /// let write = scanner.start_pkw(pkw.write(tesys_tera::COMMUNICATION_LOSS_DELAY, quantity!(1 s)));
    /// assert_eq!(write.unwrap_err().to_string(), "the I/O connection is not open");
    /// ```
    ///
    /// A write to a read-only register does not compile, nor does a connection with no channel:
    ///
    /// ```compile_fail,E0277
    /// # use regbus::{devices::tesys_tera, enip::*, quantity};
    /// # let settings = ScanSettings::new(core::time::Duration::from_millis(20));
    /// # let mut scanner = Scanner::new(tesys_tera::PKW, settings, 1).unwrap();
    /// # let pkw = Pkw::new(Numbering::Address);
    /// scanner.start_pkw(pkw.write(tesys_tera::L1_CURRENT, quantity!(1 A)));
    /// ```
    ///
    /// ```compile_fail,E0599
    /// # use regbus::{devices::tesys_tera, enip::*};
    /// # let settings = ScanSettings::new(core::time::Duration::from_millis(20));
    /// # let pkw = Pkw::new(Numbering::Address);
    /// let mut scanner = Scanner::new(tesys_tera::BASIC_OVERLOAD, settings, 1).unwrap();
    /// scanner.start_pkw(pkw.read(tesys_tera::L1_CURRENT));
    /// ```
    pub fn start_pkw<O: PkwOperation<C::Device>>(
        &mut self,
        operation: O,
    ) -> Result<PkwExchange<O>, Error> {
        self.engine.start_pkw(self.connection, operation)
    }

    /// The result of a PKW exchange, once [`poll`](Self::poll) has seen it through.
    pub fn poll_pkw<O: PkwOperation<C::Device>>(
        &mut self,
        exchange: &PkwExchange<O>,
    ) -> Option<Result<O::Output, Error>> {
        self.engine.poll_pkw(exchange)
    }
}
