//! Modbus ASCII, Modbus over UDP, function 43/14 and a device's delays.

use std::{io, net::SocketAddr, time::Duration};

use regbus::devices::n700::N700;
use regbus::exchange::Dropped;
use regbus::io::serve::{self, SerialServer, UdpServer};
use regbus::io::{SerialSettings, Simulated, asynch, blocking};
use regbus::map::{DeviceDescriptor, Dialect};
use regbus::modbus::{
    Ascii, Client, Format, Identification, IdentificationLevel, Identify, MAX_ASCII_FRAME, Request,
    Udp,
};
use regbus::sim::{Line, Simulator};
use regbus::value::Text;
use regbus::{Target, enip};

const _: Client<Ascii, MAX_ASCII_FRAME> = Client::ascii(9600);
const _: Client<Ascii, 64> = Client::new(Ascii::with_character_bits(9600, 11).with_echo(true));
const _: (Ascii, Udp, Client<Udp>) = (Ascii::new(9600), Udp::new(), Client::udp());
const SEVEN: SerialSettings = SerialSettings::new(9600).with_data_bits(7);
const _: (Ascii, u8) = (SEVEN.ascii_framing(), SEVEN.data_bits);
const _: [fn(&Dropped) -> bool; 2] = [Dropped::bad_lrc, Dropped::port_closed];

#[expect(dead_code, reason = "it must only compile")]
async fn drivers(path: &str, address: SocketAddr, line: Line) -> io::Result<()> {
    let _: blocking::AsciiBus = blocking::Bus::ascii(path, SEVEN)?;
    let _: asynch::AsciiBus = asynch::Bus::ascii(path, SEVEN).await?;
    let _: (blocking::Udp, asynch::Udp) = (
        blocking::Udp::open(address)?,
        asynch::Udp::open(address).await?,
    );
    let mut bus: blocking::UdpBus = blocking::Bus::udp(address)?;
    blocking::Transport::disconnect(bus.transport_mut());
    bus.disconnect();
    let mut bus: asynch::UdpBus = asynch::Bus::udp(address).await?;
    let _: Result<Identification, _> = bus.device::<N700>(1).identify().await;
    asynch::Transport::disconnect(bus.transport_mut());
    bus.disconnect();
    let _ = (Simulated::ascii(line.clone()), Simulated::udp(line.clone()));
    let _ = (
        asynch::Bus::simulated_ascii(line.clone()),
        asynch::Bus::simulated_udp(line.clone()),
    );
    let _: SerialServer = serve::ascii(line.clone(), path, SEVEN)?;
    let server: UdpServer = serve::udp(line, address)?;
    let _: SocketAddr = server.address();
    server.wait()
}

#[test]
fn a_slow_device_is_identified() -> Result<(), regbus::Error> {
    let delay = Duration::from_millis(50);
    let simulator = Simulator::new(DeviceDescriptor::UNKNOWN)
        .with_connect_delay(delay)
        .with_pause(delay)
        .with_busy_time(delay)
        .with_identification((0..7).map(|id| (id, [b'a' + id])));
    let target = Target::of(DeviceDescriptor::UNKNOWN, 1)
        .with_connect_delay(delay)
        .with_pause(delay)
        .with_busy_pause(delay);
    enip::Client::unconnected().set_delays_of(target);
    let line = Line::new().with(1, &simulator);

    let identify: Identify<64> = target
        .identify()
        .with_level(IdentificationLevel::Extended)
        .with_capacity();
    let found: Identification<64> = blocking::Bus::simulated_ascii(line.clone()).run(identify)?;
    let texts: [Option<Text<244>>; 8] = [
        found.vendor_name(),
        found.product_code(),
        found.revision(),
        found.vendor_url(),
        found.product_name(),
        found.model_name(),
        found.application_name(),
        found.text(0),
    ];
    assert_eq!(
        texts.map(|text| text.unwrap().to_string()).concat(),
        "abcdefga"
    );
    assert_eq!(found.level(), IdentificationLevel::Regular);

    let basic = blocking::Bus::simulated_udp(line)
        .target(target)
        .identify()?;
    assert_eq!(
        basic.objects().last(),
        basic.object(2).map(|value| (2, value))
    );
    let request = Request::new(
        target.identify().with_level(IdentificationLevel::Basic),
        Format::Ascii,
    )?;
    assert_eq!(request.bytes(), b":012B0E0100C5\r\n");
    Ok(())
}

#[test]
fn the_settings_of_a_spec() {
    let registers = b"name,address,type,access\nlevel,0,u16,r\n";
    let device = b"setting,value\nconnect_delay,1000\npause,50\nbusy_pause,100\ndata_bits,7\n";
    let files = [
        ("registers.csv", &registers[..]),
        ("device.csv", &device[..]),
    ];
    let spec = regbus_codegen::Spec::from_memory("slow", &files).unwrap();
    let device = DeviceDescriptor::from(spec.descriptors()[0]);
    let dialect = device.dialect;
    assert_eq!(
        [
            dialect.connect_delay_ms,
            dialect.pause_ms,
            dialect.busy_pause_ms
        ],
        [1000, 50, 100]
    );
    assert_eq!((device.data_bits, Dialect::LONGEST_DELAY_MS), (7, 60_000));
}
