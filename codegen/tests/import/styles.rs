//! Whole tables.

use crate::imported;

#[test]
fn function_codes_and_line_breaks_in_cells() {
    let table = "\"function\",\"addr\",\"type\",\"unit\",\"name\",\"decimals\",\"description\"\n\
        4,0,\"float\",\"Var \",\"Reactive Power \",3,\n\
        03/06,0,\"U16\",,\"Node\",,\"First line\nsecond line\"\n\
        3,1,\"U16\",,\"Build\",,\n";
    let spec = imported(table, "order CDAB");
    assert_eq!(
        spec.rows(),
        [
            "reactive_power Input 0 f32 ReadOnly var Cdab",
            "node Holding 0 u16 ReadWrite",
            "build Holding 1 u16 ReadOnly",
        ]
    );
    assert_eq!(
        spec.device.registers[1].about.description,
        "Node: First line second line"
    );
    spec.assert_tells("assumed: addresses count from 0");
    spec.assert_tells("imported 3 of 3 rows");
}

#[test]
fn references_decimal_commas_and_repeated_addresses() {
    let table = "_address\tname\tunit\ttype\tlen\tfactor\tformula\n\
        40001\tKind\t\tuint16be\t1\t0\t\n\
        40004\tSerial\t\tstring\t5\t0\t\n\
        40020\tYield\tkwh\tuint32sw\t2\t0,1\t\n\
        40030\tLimit\tW\tint16be\t1\t1\t\n\
        40030\tLimit\t\tfloatbe\t2\t1\t\n\
        40040\tSell\tW\tuint16be\t1\t1\t\n\
        40040\tSell again\tW\tuint16be\t1\t1\t\n\
        40050\tRelay\t\tuint16be\t1\t1\tx < 2\n\
        40060\tWide\t\tuint16be\t2\t1\t\n\
        300001\tFar\t\tuint16be\t1\t1\t\n";
    let spec = imported(table, "numbering 40001; factor multiplies");
    assert_eq!(
        spec.rows(),
        [
            "kind Holding 0 u16 ReadOnly",
            "serial Holding 3 ascii[10] ReadOnly",
            "yield Holding 19 u32 ReadOnly x0.1 kWh Cdab",
            "sell Holding 39 u16 ReadOnly W",
            "far Input 0 u16 ReadOnly",
        ]
    );
    spec.assert_tells("assumed: a factor of 0 means that there is none");
    spec.assert_tells("left out: line 5: Limit: line 6 puts a different value at its address");
    spec.assert_tells("left out: line 8: Sell again: line 7 has the same address");
    spec.assert_tells("left out: line 9: Relay: a spec cannot hold the formula");
    spec.assert_tells("left out: line 10: Wide: its length is 2 registers");
    spec.assert_tells("imported 5 of 10 rows");
}

#[test]
fn fractions_umlauts_and_high_addresses() {
    let table = "Register Type,Register Address,Name,Data Type,Unit,Scale Factor,Description\n\
        Input,1100,Rücklauf Größe,int16,°C,1/10,\n\
        Input,1150,RÜCKLAUF GRÖSSE,int16,°C,1/10,\n\
        Input,1151,Tür,uint16,-,-,0=zu 1=offen\n\
        Input,1152,Wärme,uint16,Wh,1/1000,In kWh\n\
        Holding,32600,Soll,int16,°C,*10,\n";
    let spec = imported(table, "numbering 0; factor divides; access rw");
    assert_eq!(
        spec.rows(),
        [
            "ruecklauf_groesse_1100 Input 1100 i16 ReadOnly x0.1 °C",
            "ruecklauf_groesse_1150 Input 1150 i16 ReadOnly x0.1 °C",
            "tuer Input 1151 {0=zu 1=offen} ReadOnly",
            "soll Holding 32600 i16 ReadWrite x0.1 °C",
        ]
    );
    spec.assert_tells("changed: line 3: `ruecklauf_groesse` is not unique");
    spec.assert_tells("Wärme: its scale of 0.001 may give Wh or kWh");
}

#[test]
fn latin_1_type_codes_and_text_in_limits() {
    let table = b"Function Code;Modbus address;Object designation;Min. value;Max. value;Data type;Unit;Write/read (w/r)\r\n\
        0x04;501;OUTSIDE;-60;80;2;\xB0C;r\r\n\
        0x03;1508;FIXED;OFF/20\xB0;70\xB0;2;\xB0C;r/w\r\n\
        0x04;2505;BUS;-4;0;6;;r\r\n";
    let spec = imported(
        table,
        "numbering 1; type 2=i16:0.1; type 6=u16; limits scaled",
    );
    assert_eq!(
        spec.rows(),
        [
            "outside Input 500 i16 ReadOnly x0.1 °C min -60 max 80",
            "fixed Holding 1507 i16 ReadWrite x0.1 °C max 70",
        ]
    );
    assert_eq!(
        spec.device.errata[0].subject, "fixed",
        "a lost limit makes the row unsure"
    );
    spec.assert_tells("BUS: min: -4 does not fit `u16`");
}

#[test]
fn no_header_dividing_scales_and_codes_among_units() {
    let table = "org.acme.cell,/Used,d,Ah,265,uint16,-10,R\n\
        org.acme.cell,/Name,s,,266,string[4],1,W\n\
        org.acme.cell,RESERVED,d,,270,reserved[2],1,R\n\
        org.acme.grid,/Power,d,W,272,int32,0.1,R\n\
        org.acme.grid,/Mode,u,0=Off;1=On;3=On,274,uint16,1,W\n\
        org.acme.grid,/Time,d,,275,INTERNAL[4],1,R\n";
    let spec = imported(
        table,
        "column name=1+2; column unit=4; column address=5; column type=6; column scale=7; \
         column access=8; numbering 0; table holding; factor divides; order ABCD; \
         text-length registers; access W=rw; type INTERNAL=skip",
    );
    assert_eq!(
        spec.rows(),
        [
            "cell_used Holding 265 u16 ReadOnly x-0.1 Ah",
            "cell_name Holding 266 ascii[8] ReadWrite",
            "grid_power Holding 272 i32 ReadOnly x10 W",
            "grid_mode Holding 274 {0=off 1=on_1 3=on_3} ReadWrite",
        ]
    );
    let readable: Vec<_> = spec
        .device
        .readable
        .iter()
        .map(|span| (span.first, span.last))
        .collect();
    assert_eq!(readable, [(265, 274)]);
    spec.assert_tells("imported 5 of 6 rows");
}

#[test]
fn titles_sections_and_repeated_headers() {
    let table = "Pump register list\nName:,P-1,Type:,B\n\nAddress (hex),Name,Type,Unit\n\
        Readings,,,\n0010,Level,U16,0.1m\nADDRESS (HEX),NAME,TYPE,UNIT\n001A-001B,Flow,U32,10l/h\n";
    let spec = imported(table, crate::PLAIN);
    assert_eq!(
        spec.rows(),
        [
            "level Holding 16 u16 ReadOnly x0.1 m",
            "flow Holding 26 u32 ReadOnly x10 l/h"
        ]
    );
    spec.assert_tells("assumed: the header is on line 4");
    spec.assert_tells("left out: line 5: Readings");
}

#[test]
fn titles_and_text_in_another_code_page() {
    // Windows-1251: the titles and the name are Russian.
    let table = b"\xC0\xE4\xF0\xE5\xF1;\xC8\xEC\xFF;\xD2\xE8\xEF\n7;\xD2\xEE\xEA;u16\n";
    let words = "encoding windows-1251; column address=Адрес; column name=имя; column type=3";
    let spec = imported(table, &format!("{words}; {}", crate::PLAIN));
    assert_eq!(spec.rows(), ["tok Holding 7 u16 ReadOnly"]);
    assert_eq!(spec.device.registers[0].about.description, "Ток");
}
