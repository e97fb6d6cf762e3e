use core::time::Duration;
use std::{io, string::String};

use serialport::{ClearBuffer, SerialPort};
use tokio::{io::AsyncWriteExt, time};
use tokio_serial::SerialStream;

use super::{
    Bus, Transport,
    stream::{receive, within},
};
use crate::{
    exchange::Instant,
    io::{Arrival, SerialSettings, host, ports},
    modbus::{Ascii, Client, MAX_ASCII_FRAME, Rtu},
};

/// How late tokio's timer may be. `flush` waits out that much, except on Windows, where it does
/// nothing and the timer must cover the whole request.
const TIMER_SLACK: Duration = Duration::from_millis(if cfg!(windows) { 0 } else { 2 });

/// A serial port on tokio. It is opened again after it was unplugged.
///
/// With [`Rts`](crate::io::Rts) it blocks its thread for the last 2 ms or so of each request, since
/// no system says in any other way that the last bit has left. On Windows it goes by the clock
/// alone, so prefer the blocking driver there.
#[derive(Debug)]
pub struct Serial {
    path: String,
    settings: SerialSettings,
    port: Option<SerialStream>,
    epoch: time::Instant,
}

impl Serial {
    /// Opens the port, such as `/dev/ttyUSB0` or `COM3`, for this program alone. An error gives the
    /// path and the cause, and for a port that is not there, the ports that are. The runtime must
    /// have I/O and time enabled.
    pub async fn open(path: impl AsRef<str>, settings: SerialSettings) -> io::Result<Self> {
        let mut serial = Self {
            path: path.as_ref().into(),
            settings,
            port: None,
            epoch: time::Instant::now(),
        };
        let opened = serial.reconnect(Duration::ZERO).await;
        opened.map_err(|error| ports::suggest(&serial.path, error))?;
        Ok(serial)
    }

    /// Closes a port that has failed. A plain close would first send what is queued.
    fn close(&mut self) {
        self.abort();
        self.port = None;
    }

    async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let settings = self.settings;
        let port = self.port.as_mut().ok_or(io::ErrorKind::NotConnected)?;
        let mut sending = Sending {
            port,
            settings,
            is_released: false,
        };
        settings.set_sending(sending.port, true)?;
        let bits = u32::from(settings.character_bits()).saturating_mul(bytes.len() as u32);
        let on_wire = Duration::from_secs(bits.into()) / settings.baud.max(1);
        let almost_sent = time::Instant::now() + on_wire.saturating_sub(TIMER_SLACK);
        within(host::SEND_TIMEOUT, sending.port.write_all(bytes)).await?;
        if settings.rts.is_some() {
            if on_wire > TIMER_SLACK {
                time::sleep_until(almost_sent).await;
            }
            io::Write::flush(sending.port)?;
        }
        sending.release()
    }
}

/// Lets go of the line when a write fails or is dropped.
struct Sending<'a> {
    port: &'a mut SerialStream,
    settings: SerialSettings,
    is_released: bool,
}

impl Sending<'_> {
    fn release(&mut self) -> io::Result<()> {
        self.is_released = true;
        self.settings.set_sending(self.port, false)
    }
}

impl Drop for Sending<'_> {
    fn drop(&mut self) {
        if !self.is_released {
            // Nobody is left to tell. A port that fails here fails the next call too.
            let _ = self.release();
        }
    }
}

impl Transport for Serial {
    type Error = io::Error;

    fn now(&mut self) -> Instant {
        host::instant(self.epoch.elapsed())
    }

    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write(bytes).await.map_err(|error| {
            self.close();
            host::failed("write to", &self.path, &error)
        })
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Instant) -> io::Result<Arrival> {
        let left = self.now().until(until);
        let arrival = receive(self.port.as_mut(), buffer, left, SerialStream::try_read).await;
        if arrival == Arrival::Closed {
            self.close();
        }
        Ok(arrival)
    }

    /// Opens the port again if it has failed. One that works stays open.
    async fn reconnect(&mut self, _: Duration) -> io::Result<()> {
        if self.port.is_none() {
            self.port = Some(self.settings.open(&self.path, |builder| {
                let mut port = SerialStream::open(&builder)?;
                self.settings.set_control_lines(&mut port)?;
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
    pub async fn rtu(path: impl AsRef<str>, settings: SerialSettings) -> io::Result<Self> {
        settings.check_for_rtu()?;
        let serial = Serial::open(path, settings).await?;
        Ok(Self::new(serial, Client::new(settings.framing())))
    }
}

impl Bus<Serial, Client<Ascii, MAX_ASCII_FRAME>> {
    /// Modbus ASCII on the serial port at `path`, with 7 or 8 data bits.
    pub async fn ascii(path: impl AsRef<str>, settings: SerialSettings) -> io::Result<Self> {
        let serial = Serial::open(path, settings).await?;
        Ok(Self::new(serial, Client::new(settings.ascii_framing())))
    }
}
