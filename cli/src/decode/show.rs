//! One exchange, as text and as JSON.

use regbus::map::{Kind, Span};
use regbus::modbus::decode::{Item, Observed, Outcome};
use serde_json::{Map, Value, json};

use crate::output;
use crate::read::Query;

pub const fn outcome_name(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Answered => "answered",
        Outcome::Refused(_) => "refused",
        Outcome::Broadcast => "broadcast",
        Outcome::NoReply => "no_reply",
        Outcome::NoRequest => "no_request",
        _ => "uncertain",
    }
}

/// A line for the exchange, and an indented one for each value.
pub fn text(exchange: &Observed<'_>) -> String {
    let (written, read) = (exchange.written_span(), exchange.read_span());
    let mut heading = format!("unit {}  function {}", exchange.unit(), exchange.function());
    heading.extend(written.map(|span| format!("  write {}", addresses(span))));
    heading.extend(read.map(|span| format!("  read {}", addresses(span))));
    heading += &match exchange.outcome() {
        Outcome::Answered => String::new(),
        Outcome::Refused(exception) => format!(": refused with {exception}"),
        Outcome::Broadcast => ": broadcast".to_owned(),
        Outcome::NoReply => ": no reply".to_owned(),
        Outcome::NoRequest => ": a reply to no request that was seen".to_owned(),
        _ => ": the reply may belong to another request".to_owned(),
    };

    let mut rows = Vec::from_iter(exchange.written().map(|item| row(item, written)));
    if read.is_some() {
        rows.iter_mut()
            .for_each(|[_, value]| *value += " (written)");
    }
    rows.extend(exchange.read().map(|item| row(item, read)));
    let is_understood = written.or(read).is_some() || !rows.is_empty();
    let shows_reply = match exchange.outcome() {
        Outcome::Answered => !is_understood,
        Outcome::Refused(_) => false,
        _ => true,
    };
    let pdus = [
        ("request", exchange.request().filter(|_| !is_understood)),
        ("reply", exchange.reply().filter(|_| shows_reply)),
    ];
    rows.extend(
        pdus.iter()
            .filter_map(|(name, pdu)| Some([(*name).to_owned(), output::hex((*pdu)?)])),
    );
    let table = output::table(None, &rows);
    heading + "\n" + &String::from_iter(table.lines().map(|line| format!("  {line}\n")))
}

fn addresses(Span { table, first, last }: Span) -> String {
    match first == last {
        true => format!("{table} 0x{first:04X}"),
        false => format!("{table} 0x{first:04X}-0x{last:04X}"),
    }
}

fn row(item: Item, span: Option<Span>) -> [String; 2] {
    let holds_bits = span.is_some_and(|span| span.table.holds_bits());
    match item {
        Item::Named(reading) if reading.entry().descriptor().encoding.kind == Kind::Command => {
            [reading.entry().to_string(), String::new()]
        }
        Item::Named(reading) => Query::of([reading]).rows().remove(0),
        Item::Unnamed { address, raw } if holds_bits => {
            [format!("0x{address:04X}"), raw.to_string()]
        }
        Item::Unnamed { address, raw } => {
            [format!("0x{address:04X}"), format!("{raw} (0x{raw:04X})")]
        }
        _ => Default::default(),
    }
}

pub fn object(exchange: &Observed<'_>, time: Option<&str>) -> Value {
    let mut object = Map::from_iter(time.map(|time| ("time".to_owned(), time.into())));
    let mut put = |key: &str, value: Value| object.insert(key.to_owned(), value);
    put("unit", exchange.unit().into());
    put("function", exchange.function().into());
    put("outcome", outcome_name(exchange.outcome()).into());
    if let Outcome::Refused(exception) = exchange.outcome() {
        put("exception", exception.code().into());
        put("error", exception.to_string().into());
    }
    put("request", exchange.request().map(output::hex).into());
    put("reply", exchange.reply().map(output::hex).into());
    match (exchange.written_span(), exchange.read_span()) {
        (written @ Some(_), read @ Some(_)) => {
            object.extend(values(read, exchange.read()));
            object.insert(
                "written".to_owned(),
                values(written, exchange.written()).into(),
            );
        }
        (written, read) => {
            object.extend(values(
                written.or(read),
                exchange.written().chain(exchange.read()),
            ));
        }
    }
    object.into()
}

fn values(span: Option<Span>, items: impl Iterator<Item = Item>) -> Map<String, Value> {
    let (mut named, mut unnamed) = (Vec::new(), Vec::new());
    for item in items {
        match item {
            Item::Named(reading) => named.push(reading),
            Item::Unnamed { address, raw } => unnamed.push(json!({"address": address, "raw": raw})),
            _ => {}
        }
    }
    let fields: [(&str, Value); _] = [
        ("table", span.map(|span| span.table.to_string()).into()),
        ("address", span.map(|span| span.first).into()),
        ("count", span.map(Span::count).into()),
        ("values", Query::of(named).objects().collect()),
        ("unnamed", unnamed.into()),
    ];
    Map::from_iter(fields.map(|(key, value)| (key.to_owned(), value)))
}
