use core::time::Duration;
use std::{boxed::Box, io, string::String, time};

use serialport::{ClearBuffer, SerialPort};

use super::{Bus, Transport};
use crate::{
    exchange::Instant,
    io::{Arrival, SerialSettings, host, ports},
    modbus::{Ascii, Client, MAX_ASCII_FRAME, Rtu},
};

/// Windows counts in milliseconds, and does not define a read with `serialport`'s timeout of zero.
const SHORTEST_WAIT: Duration = Duration::from_millis(if cfg!(windows) { 1 } else { 0 });

/// A serial port of the operating system. It is opened again after it was unplugged.
#[derive(Debug)]
pub struct Serial {
    path: String,
    settings: SerialSettings,
    port: Option<Box<dyn SerialPort>>,
    epoch: time::Instant,
}

impl Serial {
    /// Opens the port, such as `/dev/ttyUSB0` or `COM3`, for this program alone. An error gives the
    /// path and the cause, and for a port that is not there, the ports that are.
    pub fn open(path: impl AsRef<str>, settings: SerialSettings) -> io::Result<Self> {
        let mut serial = Self {
            path: path.as_ref().into(),
            settings,
            port: None,
            epoch: time::Instant::now(),
        };
        let opened = serial.reconnect(Duration::ZERO);
        opened.map_err(|error| ports::suggest(&serial.path, error))?;
        Ok(serial)
    }

    /// Closes a port that has failed. A plain close would first send what is queued.
    fn close(&mut self) {
        self.abort();
        self.port = None;
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let port = self.port.as_deref_mut();
        let port = port.ok_or(io::ErrorKind::NotConnected)?;
        port.set_timeout(host::SEND_TIMEOUT)?;
        if self.settings.rts.is_none() {
            // The machine allows for the time on the wire, so there is no need to wait for it.
            return port.write_all(bytes);
        }
        self.settings.set_sending(port, true)?;
        let sent = port.write_all(bytes).and_then(|()| port.flush());
        sent.and(self.settings.set_sending(port, false))
    }
}

impl Transport for Serial {
    type Error = io::Error;

    fn now(&mut self) -> Instant {
        host::instant(self.epoch.elapsed())
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write(bytes).map_err(|error| {
            self.close();
            host::failed("write to", &self.path, &error)
        })
    }

    fn receive(&mut self, buffer: &mut [u8], until: Instant) -> io::Result<Arrival> {
        let left = self.now().until(until).max(SHORTEST_WAIT);
        let arrival = self.port.as_mut().map_or(Arrival::Closed, |port| {
            let timed = port.set_timeout(left).map_err(io::Error::from);
            host::arrival(timed.and_then(|()| port.read(buffer)))
        });
        if arrival == Arrival::Closed {
            self.close();
        }
        Ok(arrival)
    }

    /// Opens the port again if it has failed. One that works stays open.
    fn reconnect(&mut self, _: Duration) -> io::Result<()> {
        if self.port.is_none() {
            self.port = Some(self.settings.open(&self.path, |builder| {
                let mut port = builder.open()?;
                self.settings.set_control_lines(&mut *port)?;
                Ok(port)
            })?);
        }
        Ok(())
    }

    fn abort(&mut self) -> bool {
        let port = self.port.as_ref();
        port.is_none_or(|port| port.clear(ClearBuffer::Output).is_ok())
    }
}

impl Bus<Serial, Client<Rtu>> {
    /// Modbus RTU on the serial port at `path`.
    ///
    /// ```no_run
    /// use regbus::devices::n700::{self, N700};
    /// use regbus::io::{SerialSettings, blocking::Bus};
    ///
    /// let mut bus = Bus::rtu("/dev/ttyUSB0", SerialSettings::of(N700))?;
    /// println!("{}", bus.device::<N700>(1).read(n700::OUTPUT_FREQUENCY)?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rtu(path: impl AsRef<str>, settings: SerialSettings) -> io::Result<Self> {
        settings.check_for_rtu()?;
        let serial = Serial::open(path, settings)?;
        Ok(Self::new(serial, Client::new(settings.framing())))
    }
}

impl Bus<Serial, Client<Ascii, MAX_ASCII_FRAME>> {
    /// Modbus ASCII on the serial port at `path`, with 7 or 8 data bits.
    pub fn ascii(path: impl AsRef<str>, settings: SerialSettings) -> io::Result<Self> {
        let serial = Serial::open(path, settings)?;
        Ok(Self::new(serial, Client::new(settings.ascii_framing())))
    }
}
