//! The computer's serial ports, as the error for a port that is not there names them.

use std::{
    format, fs,
    io::{self, ErrorKind},
    path::Path,
    string::String,
    vec::Vec,
};

use serialport::{SerialPortInfo, SerialPortType};

/// Where Linux describes its terminals. `serialport` panics without it, as in some containers.
const LINUX_TERMINALS: &str = "/sys/class/tty";

/// How many ports an error names before it counts the rest.
const MOST_NAMED: usize = 8;

/// Adds the ports that are there to `error`, if `path` failed to open because it is not.
pub(super) fn suggest(path: &str, error: io::Error) -> io::Error {
    // `serialport` also reports a port that is in use as not found. On Windows, asking whether a
    // port's path exists would open it, so only the list can tell there.
    if error.kind() != ErrorKind::NotFound || (cfg!(unix) && Path::new(path).exists()) {
        return error;
    }
    let name = path.trim_start_matches(r"\\.\");
    let is_wanted = |port: &SerialPortInfo| port.port_name.eq_ignore_ascii_case(name);
    match available() {
        Some(ports) if cfg!(unix) || !ports.iter().any(is_wanted) => {
            io::Error::new(error.kind(), format!("{error}; {}", in_words(ports)))
        }
        _ => error,
    }
}

/// The ports, or `None` if the system does not tell.
fn available() -> Option<Vec<SerialPortInfo>> {
    if cfg!(target_os = "linux") {
        fs::read_dir(LINUX_TERMINALS).ok()?;
    }
    let mut ports = serialport::available_ports().ok()?;
    ports.retain(|port| !(cfg!(target_os = "linux") && lacks_uart(&port.port_name)));
    Some(ports)
}

/// Linux makes up to 32 `ttyS` ports in advance, and gives type 0 to those without hardware.
fn lacks_uart(path: &str) -> bool {
    let name = path.trim_start_matches("/dev/");
    fs::read_to_string(format!("{LINUX_TERMINALS}/{name}/type"))
        .is_ok_and(|uart| uart.trim() == "0")
}

fn in_words(mut ports: Vec<SerialPortInfo>) -> String {
    // An adapter is the likeliest to be meant. The length puts `COM9` before `COM10`.
    ports.sort_by_cached_key(|port| {
        let is_usb = matches!(port.port_type, SerialPortType::UsbPort(_));
        (!is_usb, port.port_name.len(), port.port_name.clone())
    });
    let named = Vec::from_iter(ports.iter().take(MOST_NAMED).map(label)).join(", ");
    match ports.len() {
        0 => "no serial port is found".into(),
        1 => format!("the only serial port found is {named}"),
        2..=MOST_NAMED => format!("the serial ports found are {named}"),
        all => format!(
            "the serial ports found are {named} and {} more",
            all - MOST_NAMED
        ),
    }
}

fn label(port: &SerialPortInfo) -> String {
    match &port.port_type {
        SerialPortType::UsbPort(usb) if let Some(product) = &usb.product => {
            // The adapter chooses this text, and it may end up on a terminal.
            let product = product.replace(char::is_control, " ");
            format!("{} ({product})", port.port_name)
        }
        _ => port.port_name.clone(),
    }
}

#[cfg(test)]
mod tests {
    use serialport::UsbPortInfo;

    use super::*;

    fn port(name: &str) -> SerialPortInfo {
        SerialPortInfo {
            port_name: name.into(),
            port_type: SerialPortType::Unknown,
        }
    }

    #[test]
    fn adapters_come_first_with_their_product() {
        let adapter = SerialPortInfo {
            port_type: SerialPortType::UsbPort(UsbPortInfo {
                vid: 0x0403,
                pid: 0x6001,
                serial_number: None,
                manufacturer: None,
                product: Some("FT232R\nUART".into()),
            }),
            ..port("COM12")
        };
        assert_eq!(
            in_words([port("COM10"), port("COM9"), adapter].into()),
            "the serial ports found are COM12 (FT232R UART), COM9, COM10"
        );
    }

    #[test]
    fn the_words_fit_the_number_of_ports() {
        let words = |count| in_words((1..=count).map(|n| port(&format!("COM{n}"))).collect());
        assert_eq!(words(0), "no serial port is found");
        assert_eq!(words(1), "the only serial port found is COM1");
        assert!(words(8).ends_with("COM7, COM8"));
        assert!(words(11).ends_with("COM7, COM8 and 3 more"));
    }
}
