//! Callers that compete for three units on a link with a fault in every second request.
//!
//! Each value that is read or written is unique, so the link's record shows whose each request was.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    ops::Range,
    sync::{Arc, Mutex},
    time::Duration,
};

use fastrand::Rng;
use regbus::exchange::{Schedulable, Unsent};
use regbus::modbus::Client;
use regbus::{Error, Target, map::Modbus};
use tokio::time;

use super::plant::{Broken, Plant, Shared, pass};
use crate::meter::{self, Meter};
use crate::rig::Wire;
use crate::soak::device::{Answer, Device};

const CALLERS: u16 = 6;
const CALLS_EACH: u16 = 2_500;

/// Each other caller may have a call ahead: two requests, each of three attempts, each of a timeout
/// and a quiet period. Urgent calls and probes come on top, but not all go wrong at once.
const LONGEST_CALL: Duration = Duration::from_secs(CALLERS as u64 * 2 * 3);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// A read of one of two registers, whose replies look alike.
    Read(usize),
    Write,
    Command,
    WriteThenCommand,
}

#[derive(Debug)]
struct Call {
    /// The value that the call writes.
    number: u16,
    unit: u8,
    kind: Kind,
    is_urgent: bool,
    /// The indices of the requests that went out while the call lasted.
    span: Range<usize>,
    /// The call's place among all, by when they began.
    order: usize,
    /// The value that was read, or else 0. It is `None` if the call was dropped.
    result: Option<Result<u64, Error<Broken>>>,
}

/// One request that has gone out, and the device's answer if it got there.
#[derive(Debug)]
struct Request {
    unit: u8,
    pdu: Vec<u8>,
    answer: Option<Answer>,
}

#[derive(Default)]
struct Record {
    requests: Vec<Request>,
    calls: Vec<Call>,
    begun: usize,
}

async fn make_calls<M>(bus: Shared<M>, caller: u16, record: Arc<Mutex<Record>>)
where
    M: Schedulable<Protocol = Modbus>,
{
    let mut rng = Rng::with_seed(caller.into());
    for number in caller * CALLS_EACH..(caller + 1) * CALLS_EACH {
        pass(rng.u64(..3000)).await;
        let kinds = [
            Kind::Read(0),
            Kind::Read(1),
            Kind::Write,
            Kind::Command,
            Kind::WriteThenCommand,
        ];
        let (unit, kind, is_urgent) = (rng.u8(1..=3), kinds[rng.usize(..5)], rng.u8(..8) == 0);
        let mut bus = if is_urgent { bus.urgent() } else { bus.clone() };
        let pause = Duration::from_millis(if unit == 2 { 50 } else { 0 });
        let mut meter = bus.target(Target::<Meter>::new(unit).with_pause(pause));
        let work = async {
            let (write, command) = (
                meter::TOTAL.set(u32::from(number)),
                meter::TRIGGER.set(number),
            );
            match kind {
                Kind::Read(index) => return meter.read(meter::SERIAL.get(index).unwrap()).await,
                Kind::Write => meter.write_all(write).await?,
                Kind::Command => meter.write_all(command).await?,
                Kind::WriteThenCommand => meter.write_all((write, command)).await?,
            }
            Ok(0)
        };
        let is_impatient = rng.u8(..16) == 0;
        let patience = if is_impatient {
            Duration::from_millis(rng.u64(..700))
        } else {
            LONGEST_CALL
        };
        let (first, order) = {
            let mut record = record.lock().unwrap();
            record.begun += 1;
            (record.requests.len(), record.begun)
        };
        let result = time::timeout(patience, work).await.ok();
        assert!(result.is_some() || is_impatient, "call {number} starves");
        let mut record = record.lock().unwrap();
        let span = first..record.requests.len();
        record.calls.push(Call {
            number,
            unit,
            kind,
            is_urgent,
            span,
            order,
            result,
        });
    }
}

/// Checks a call against the requests that wrote its number, and names its outcome.
fn judge(call: &Call, requests: &[Request], writes: &[usize]) -> &'static str {
    let is_own = |index: &usize| call.span.contains(index) && requests[*index].unit == call.unit;
    assert!(writes.iter().all(is_own), "{call:?} was sent after its end");
    let with = |function| {
        Vec::from_iter(
            writes
                .iter()
                .map(|at| &requests[*at])
                .filter(|it| it.pdu[0] == function),
        )
    };
    let (repeatable, commands) = (with(16), with(6));
    assert!(
        commands.len() <= 1 && repeatable.len() <= 3,
        "{call:?} went too often"
    );

    let own = match call.kind {
        Kind::Read(index) => {
            let pdu = [3, 0, 0x60 + 4 * index as u8, 0, 4];
            let during = requests[call.span.clone()].iter();
            Vec::from_iter(during.filter(|it| it.unit == call.unit && it.pdu == pdu))
        }
        _ => [&repeatable[..], &commands].concat(),
    };
    let got = |among: &[&Request], answer| among.iter().any(|it| it.answer == Some(answer));
    let written = Answer::Written(call.number.into());
    let is_half_done = call.kind == Kind::WriteThenCommand && got(&repeatable, written);
    match (call.result, call.kind) {
        (None, _) => "dropped",
        (Some(Ok(value)), Kind::Read(_)) if got(&own, Answer::Value(value)) => "read",
        (Some(Ok(_)), Kind::Write) if got(&repeatable, written) => "written",
        (Some(Ok(_)), kind)
            if got(&commands, written) && (kind == Kind::Command || is_half_done) =>
        {
            "commanded"
        }
        (Some(Err(Error::Exception(it))), _) if got(&own, Answer::Exception(it.code())) => {
            "exception"
        }
        (Some(Err(Error::OutcomeUnknown(_))), _) if commands.len() == 1 => "unknown",
        (Some(Err(Error::Timeout(_) | Error::Disconnected(_))), _) if commands.is_empty() => {
            "no reply"
        }
        (Some(Err(Error::Unsent(why))), _)
            if commands.is_empty() && (repeatable.is_empty() || is_half_done) =>
        {
            match why {
                Unsent::Overtaken => "overtaken",
                Unsent::BackedOff(unit) if unit == call.unit && !call.is_urgent => "backed off",
                _ => panic!("{call:?}"),
            }
        }
        _ => panic!("{call:?} from {own:?}"),
    }
}

async fn soak(wire: Wire, client: impl Schedulable<Protocol = Modbus> + Send + 'static) {
    let (plant, record) = (Plant::new(wire), Arc::new(Mutex::new(Record::default())));
    let mut device = Device {
        wire,
        rng: Rng::with_seed(1979),
        reads: 0,
        answers: Vec::new(),
        faults: Vec::new(),
    };
    let shared_record = Arc::clone(&record);
    plant.link().peer = Box::new(move |frame| {
        let (requests, (unit, pdu)) = (
            &mut shared_record.lock().unwrap().requests,
            wire.open(frame),
        );
        // Unit 3 is dead for a third of the time.
        let is_dead = unit == 3 && requests.len() % 600 < 200;
        let arrivals = if is_dead {
            Vec::new()
        } else {
            device.serve(frame)
        };
        requests.push(Request {
            unit,
            pdu,
            answer: device.answers.pop(),
        });
        arrivals
    });
    let (bus, _) = plant.share(client);
    let callers = (0..CALLERS).map(|caller| make_calls(bus.clone(), caller, Arc::clone(&record)));
    for caller in Vec::from_iter(callers.map(tokio::spawn)) {
        caller.await.unwrap();
    }
    pass(60_000).await;
    assert!(plant.millis() * 1000 > 1 << 32, "the clock wraps");

    let Record {
        requests, calls, ..
    } = &*record.lock().unwrap();
    let mut writes = HashMap::<u16, Vec<usize>>::new();
    for (index, request) in requests.iter().enumerate() {
        if let [6 | 16, .., high, low] = request.pdu[..] {
            writes
                .entry(u16::from_be_bytes([high, low]))
                .or_default()
                .push(index);
        }
    }
    let writes_of = |call: &Call| writes.get(&call.number).map_or(&[][..], Vec::as_slice);

    let (mut seen, mut values) = (BTreeMap::new(), HashSet::new());
    for call in calls {
        *seen
            .entry(judge(call, requests, writes_of(call)))
            .or_insert(0) += 1;
        if let (Kind::Read(_), Some(Ok(value))) = (call.kind, call.result) {
            assert!(values.insert(value), "{call:?} has another call's reply");
        }
    }
    let is_stop = |call: &&Call| call.is_urgent && !matches!(call.kind, Kind::Read(_));
    let stops = Vec::from_iter(calls.iter().filter(is_stop));
    let mut first_attempts = HashSet::<usize>::new();
    for (stop, function) in stops.iter().flat_map(|stop| [(stop, 6), (stop, 16)]) {
        let mut own = writes_of(stop).iter();
        first_attempts.extend(own.find(|at| requests[**at].pdu[0] == function));
    }
    let overtaken = Some(Err(Error::Unsent(Unsent::Overtaken)));
    for call in calls.iter().filter(|call| call.result == overtaken) {
        let is_cause = |stop: &&Call| {
            stop.unit == call.unit && stop.order > call.order && stop.span.start <= call.span.end
        };
        assert!(
            stops.iter().any(is_cause),
            "no later stop overtook {call:?}"
        );
    }
    for stop in &stops {
        let sent_at = writes_of(stop).first().copied().unwrap_or(0);
        assert!(
            (stop.span.start..sent_at).all(|at| first_attempts.contains(&at)),
            "{stop:?} has waited for a read, a retry or an ordinary call"
        );
        for earlier in calls
            .iter()
            .filter(|it| it.unit == stop.unit && it.order < stop.order)
        {
            // An earlier urgent call may still go first.
            let limit = match earlier.is_urgent {
                true => writes_of(stop).first().copied(),
                false => Some(stop.span.start),
            };
            if limit.is_some_and(|limit| earlier.span.end > limit) {
                assert!(
                    writes_of(earlier).last().copied() < limit,
                    "{earlier:?} follows {stop:?}"
                );
            }
        }
    }
    println!("{wire:?}: {} requests, {seen:?}", requests.len());
    assert!(
        seen.len() == 9 && seen.values().all(|count| *count > 50),
        "{seen:?}"
    );
}

#[tokio::test(start_paused = true)]
async fn on_rtu() {
    soak(Wire::Rtu, Client::rtu(9600)).await;
}

#[tokio::test(start_paused = true)]
async fn on_ascii() {
    soak(
        Wire::Ascii,
        Client::new(regbus::modbus::Ascii::with_character_bits(9600, 11)) as Client<_, 64>,
    )
    .await;
}

#[tokio::test(start_paused = true)]
async fn on_tcp() {
    soak(Wire::Tcp, Client::tcp()).await;
}

#[tokio::test(start_paused = true)]
async fn on_udp() {
    soak(Wire::Udp, Client::udp()).await;
}
