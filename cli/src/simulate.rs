//! `regbus simulate`.

use std::io;
use std::time::Duration;

use clap::ArgGroup;
use regbus::io::serve::{self, SerialServer, Server, UdpServer};
use regbus::sim::{Adapter, Line, Simulator};

use crate::device::{self, Device};
use crate::failure::{Failure, Outcome};
use crate::link::{Options, Route, parse_address};
use crate::output;
use crate::stop::Stop;

/// How often to see whether a serial port has gone.
const WATCH: Duration = Duration::from_millis(200);

#[derive(clap::Args)]
#[command(group = ArgGroup::new("link").required(true).multiple(true))]
pub struct Args {
    #[command(flatten)]
    device: device::Choice,
    /// Serve Modbus RTU on a serial port or a pty
    #[arg(long, value_name = "PATH", group = "link", help_heading = LINKS)]
    rtu: Vec<String>,
    /// Serve Modbus ASCII on a serial port or a pty
    #[arg(long, value_name = "PATH", group = "link", help_heading = LINKS)]
    ascii: Vec<String>,
    /// Serve Modbus TCP; port 0 takes a free one
    #[arg(long, value_name = "HOST:PORT", group = "link", help_heading = LINKS, value_parser = parse_address)]
    tcp: Vec<String>,
    /// Serve Modbus over UDP
    #[arg(long, value_name = "HOST:PORT", group = "link", help_heading = LINKS, value_parser = parse_address)]
    udp: Vec<String>,
    /// Serve RTU frames over TCP, as a serial gateway does
    #[arg(long, value_name = "HOST:PORT", group = "link", help_heading = LINKS, value_parser = parse_address)]
    rtu_over_tcp: Vec<String>,
    /// Serve EtherNet/IP, with class 1 I/O on UDP: port 2222 beside 44818
    #[arg(long, value_name = "HOST:PORT", group = "link", help_heading = LINKS, value_parser = parse_address)]
    enip: Vec<String>,
    #[command(flatten)]
    options: Options,
}

const LINKS: &str = "Links (one or more, to the same device)";

impl Args {
    fn routes(&self) -> Vec<Route> {
        let mut routes = Vec::from_iter(self.rtu.iter().cloned().map(Route::Rtu));
        routes.extend(self.tcp.iter().cloned().map(Route::Tcp));
        routes.extend(self.rtu_over_tcp.iter().cloned().map(Route::RtuOverTcp));
        routes.extend(self.enip.iter().cloned().map(Route::Enip));
        routes.extend(self.ascii.iter().cloned().map(Route::Ascii));
        routes.extend(self.udp.iter().cloned().map(Route::Udp));
        routes
    }
}

pub fn run(args: &Args) -> Outcome {
    let (device, routes) = (args.device.load()?, args.routes());
    args.options.check(device, &routes)?;
    if routes
        .iter()
        .any(|route| args.options.is_broadcast(device, route))
    {
        return Err(Failure::Usage(
            "--unit is the broadcast id, which no device has".to_owned(),
        ));
    }

    let stop = Stop::on_signal()?;
    let simulator = args.options.simulator(device);
    let mut servers = Servers::default();
    let lines = routes
        .iter()
        .map(|route| servers.start(&simulator, route, &args.options));
    let lines: String = lines.collect::<Outcome<_>>()?;
    match output::print(lines) {
        // Whoever took the addresses and left still wants the device.
        Ok(()) | Err(Failure::PipeClosed) => servers.serve_until(&stop),
        Err(failure) => Err(failure),
    }
}

#[derive(Default)]
struct Servers {
    sockets: Vec<Server>,
    udp_sockets: Vec<UdpServer>,
    ports: Vec<SerialServer>,
}

impl Servers {
    /// Starts a server for the route, and returns a line that ends with its path or address.
    fn start(
        &mut self,
        simulator: &Simulator<Device>,
        route: &Route,
        options: &Options,
    ) -> Outcome<String> {
        let device = simulator.descriptor();
        let unit = options.unit(device, route);
        let mut line = Line::new().with(unit, simulator);
        if options.trace {
            line = line.with_tap(|traffic| output::note(traffic));
        }
        let place = match route {
            Route::Rtu(path) => {
                let settings = options.serial(device);
                self.ports
                    .push(serve::rtu(line, path, settings).map_err(failed)?);
                format!("at {settings} on rtu {path}")
            }
            Route::Ascii(path) => {
                let settings = options.serial(device);
                self.ports
                    .push(serve::ascii(line, path, settings).map_err(failed)?);
                format!("at {settings} on ascii {path}")
            }
            Route::Udp(address) => {
                let server = serve::udp(line, address).map_err(cannot_listen(address))?;
                let place = format!("on udp {}", server.address());
                self.udp_sockets.push(server);
                place
            }
            Route::Tcp(address) => self.keep("tcp", address, serve::tcp(line, address))?,
            Route::RtuOverTcp(address) => {
                self.keep("rtu-over-tcp", address, serve::rtu_over_tcp(line, address))?
            }
            Route::Enip(address) => {
                let mut adapter = Adapter::new(simulator);
                if options.trace {
                    adapter = adapter.with_tap(|traffic| output::note(traffic));
                }
                let place = self.keep("enip", address, serve::enip(adapter, address))?;
                return Ok(format!("serving {} {place}\n", device::name(device)));
            }
            Route::SimRtu | Route::SimAscii | Route::SimTcp => {
                unreachable!("`simulate` has no such option")
            }
        };
        Ok(format!(
            "serving {} as unit {unit} {place}\n",
            device::name(device)
        ))
    }

    fn keep(&mut self, link: &str, address: &str, server: io::Result<Server>) -> Outcome<String> {
        let server = server.map_err(cannot_listen(address))?;
        let place = format!("on {link} {}", server.address());
        self.sockets.push(server);
        Ok(place)
    }

    fn serve_until(mut self, stop: &Stop) -> Outcome {
        while !stop.wait(WATCH) {
            if let Some(index) = self.ports.iter().position(SerialServer::is_finished) {
                return self.ports.swap_remove(index).wait().map_err(failed);
            }
        }
        Ok(())
    }
}

fn cannot_listen(address: &str) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::Failed(format!("cannot listen on {address}: {error}"))
}

fn failed(error: io::Error) -> Failure {
    Failure::Failed(error.to_string())
}
