use core::fmt;
use std::{format, fs, io, path::Path};

use serialport::{DataBits, SerialPort, SerialPortBuilder, StopBits};

use super::host::failed;
use crate::{
    map::{Device, Parity},
    modbus::{Ascii, Rtu},
};

/// How a serial port is set up. It prints as `9600 8N1`.
///
/// ```
/// use regbus::{devices::n700::N700, io::SerialSettings};
///
/// assert_eq!(SerialSettings::of(N700).to_string(), "9600 8N1");
/// assert_eq!(SerialSettings::new(19200).to_string(), "19200 8E1");
/// assert_eq!(SerialSettings::new(9600).with_data_bits(7).to_string(), "9600 7E1");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SerialSettings {
    /// The baud rate, in bits a second.
    pub baud: u32,
    /// The number of data bits: 8, or 7 for Modbus ASCII.
    pub data_bits: u8,
    /// The parity bit.
    pub parity: Parity,
    /// The number of stop bits: 1 or 2.
    pub stop_bits: u8,
    /// Whether the adapter hears its own transmission; see [`Rtu::with_echo`].
    pub echo: bool,
    /// How the RTS line switches an RS-485 transceiver, if it does.
    pub rts: Option<Rts>,
}

/// The state of the RTS line while a request goes out. It has the other state at all other times.
///
/// Most RS-485 adapters switch by themselves and need none of this. A program switches later than
/// they do, so the device must not be quick to answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rts {
    /// RTS is asserted to send.
    OnToSend,
    /// RTS is deasserted to send.
    OffToSend,
}

impl SerialSettings {
    /// Settings with that baud rate, 8 data bits, the Modbus standard's even parity and one stop bit.
    pub const fn new(baud: u32) -> Self {
        Self {
            baud,
            data_bits: 8,
            parity: Parity::Even,
            stop_bits: 1,
            echo: false,
            rts: None,
        }
    }

    /// The settings that the device has when it leaves the factory.
    pub fn of(device: impl Device) -> Self {
        let descriptor = device.descriptor();
        Self::new(descriptor.baud)
            .with_data_bits(descriptor.data_bits)
            .with_parity(descriptor.parity)
            .with_stop_bits(descriptor.stop_bits)
    }

    /// The same settings, with another baud rate.
    #[must_use]
    pub const fn with_baud(self, baud: u32) -> Self {
        Self { baud, ..self }
    }

    /// The same settings, with 7 or 8 data bits. With any other number, no port opens.
    #[must_use]
    pub const fn with_data_bits(self, data_bits: u8) -> Self {
        Self { data_bits, ..self }
    }

    /// The same settings, with another parity.
    #[must_use]
    pub const fn with_parity(self, parity: Parity) -> Self {
        Self { parity, ..self }
    }

    /// The same settings, with 1 or 2 stop bits. With any other number, no port opens.
    #[must_use]
    pub const fn with_stop_bits(self, stop_bits: u8) -> Self {
        Self { stop_bits, ..self }
    }

    /// Says whether the adapter hears its own transmission.
    #[must_use]
    pub const fn with_echo(self, echo: bool) -> Self {
        Self { echo, ..self }
    }

    /// Has the RTS line switch an RS-485 transceiver between sending and receiving.
    #[must_use]
    pub const fn with_rts(self, rts: Rts) -> Self {
        Self {
            rts: Some(rts),
            ..self
        }
    }

    /// The RTU framing for a [`Client`](crate::modbus::Client) on such a line.
    pub const fn framing(&self) -> Rtu {
        Rtu::with_character_bits(self.baud, self.character_bits()).with_echo(self.echo)
    }

    /// The ASCII framing for a [`Client`](crate::modbus::Client) on such a line.
    pub const fn ascii_framing(&self) -> Ascii {
        Ascii::with_character_bits(self.baud, self.character_bits()).with_echo(self.echo)
    }

    /// Refuses a line that would drop the high bit of each byte.
    pub(super) fn check_for_rtu(&self) -> io::Result<()> {
        if self.data_bits == 7 {
            let problem = "Modbus RTU needs `data_bits` 8: a line of 7 carries only Modbus ASCII";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, problem));
        }
        Ok(())
    }

    pub(super) const fn character_bits(&self) -> u8 {
        let parity = !matches!(self.parity, Parity::None) as u8;
        (1 + parity)
            .saturating_add(self.data_bits)
            .saturating_add(self.stop_bits)
    }

    /// Has `open` open the port, and gives any failure the path.
    pub(super) fn open<P>(
        &self,
        path: &str,
        open: impl FnOnce(SerialPortBuilder) -> io::Result<P>,
    ) -> io::Result<P> {
        self.builder(path)
            .and_then(open)
            .map_err(|error| failed("open", path, &error))
    }

    /// Sets the control lines of a port that has just been opened.
    pub(super) fn set_control_lines(&self, port: &mut dyn SerialPort) -> io::Result<()> {
        // Some converters take their power from DTR, which Unix raises by itself and Windows does
        // not. The builder's own setting would not last: tokio opens the port a second time. A port
        // with no such line fails here, and needs none.
        if cfg!(windows) {
            let _ = port.write_data_terminal_ready(true);
        }
        self.set_sending(port, false)
    }

    /// Turns the transceiver, if RTS does that.
    pub(super) fn set_sending(&self, port: &mut dyn SerialPort, sending: bool) -> io::Result<()> {
        let Some(rts) = self.rts else {
            return Ok(());
        };
        port.write_request_to_send(sending == (rts == Rts::OnToSend))
            .map_err(|error| io::Error::other(format!("RTS cannot be switched: {error}")))
    }

    fn builder(&self, path: &str) -> io::Result<SerialPortBuilder> {
        let invalid = |problem| Err(io::Error::new(io::ErrorKind::InvalidInput, problem));
        let stop_bits = match (self.baud, self.stop_bits) {
            (0, _) => return invalid("the baud rate must not be 0"),
            (_, 1) => StopBits::One,
            (_, 2) => StopBits::Two,
            _ => return invalid("there must be 1 or 2 stop bits"),
        };
        let data_bits = match self.data_bits {
            7 => DataBits::Seven,
            8 => DataBits::Eight,
            _ => return invalid("there must be 7 or 8 data bits"),
        };
        let parity = match self.parity {
            Parity::None => serialport::Parity::None,
            Parity::Even => serialport::Parity::Even,
            Parity::Odd => serialport::Parity::Odd,
        };
        // A pty on macOS refuses any baud rate, and 0 tells `serialport` to set none.
        let is_pty = cfg!(target_os = "macos")
            && fs::canonicalize(path).is_ok_and(|path| is_macos_pty(&path));
        Ok(serialport::new(path, if is_pty { 0 } else { self.baud })
            .data_bits(data_bits)
            .parity(parity)
            .stop_bits(stop_bits))
    }
}

/// Whether macOS gives that path to a pty: `/dev/ttys003`.
fn is_macos_pty(path: &Path) -> bool {
    let number = path
        .to_str()
        .and_then(|path| path.strip_prefix("/dev/ttys"));
    number.is_some_and(|number| number.parse::<u32>().is_ok())
}

impl fmt::Display for SerialSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parity = match self.parity {
            Parity::None => 'N',
            Parity::Even => 'E',
            Parity::Odd => 'O',
        };
        write!(
            f,
            "{} {}{parity}{}",
            self.baud, self.data_bits, self.stop_bits
        )
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_macos_pty_goes_without_a_baud_rate() {
        let is_pty = |path: &str| super::is_macos_pty(path.as_ref());
        assert!(is_pty("/dev/ttys003"));
        assert!(!is_pty("/dev/tty.usbserial-1410") && !is_pty("/dev/cu.usbmodem1"));
    }
}
