//! Workbooks. The `.xlsx` and `.ods` ones are written here, and `meter.xls` is from Python's `xlwt`.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::questions::asked;
use crate::{PLAIN, imported, try_import};

fn archive(parts: &[(String, String)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Each sheet is a name, rows with `|` between cells, and merged areas. A cell that starts with `#`
/// is a number, in the format of a date, a percentage or `"0x"0000` if it ends with `d`, `%` or `x`.
/// After a number, `@` starts any other format.
fn xlsx(sheets: &[(&str, &str, &[&str])]) -> Vec<u8> {
    let texts = sheets.iter().flat_map(|sheet| sheet.1.split(['|', '\n']));
    let formats = Vec::from_iter(texts.filter_map(|text| Some(text.split_once('@')?.1)));
    let cell = |at: String, text: &str| match (text.strip_prefix('#'), text.strip_prefix('=')) {
        (Some(number), _) if number.contains('@') => {
            let (number, format) = number.split_once('@').unwrap();
            let style = 4 + formats.iter().position(|&own| own == format).unwrap();
            format!(r#"<c r="{at}" s="{style}"><v>{number}</v></c>"#)
        }
        (Some(number), _) => {
            let style = ['d', '%', 'x']
                .iter()
                .position(|&mark| number.ends_with(mark));
            let number = number.trim_end_matches(['d', '%', 'x']);
            format!(
                r#"<c r="{at}" s="{}"><v>{number}</v></c>"#,
                style.map_or(0, |style| style + 1)
            )
        }
        (_, Some(formula)) => format!(r#"<c r="{at}"><f>{formula}</f><v></v></c>"#),
        _ => format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let (mut parts, mut listed, mut targets) = (Vec::new(), String::new(), String::new());
    for (id, (name, rows, merged)) in sheets.iter().enumerate() {
        let mut xml = "<worksheet><sheetData>".to_owned();
        for (line, row) in (1..).zip(rows.lines()) {
            let cells = ('A'..)
                .zip(row.split('|'))
                .map(|(column, text)| cell(format!("{column}{line}"), text));
            xml += &format!(r#"<row r="{line}">{}</row>"#, cells.collect::<String>());
        }
        let areas = merged
            .iter()
            .map(|area| format!(r#"<mergeCell ref="{area}"/>"#));
        xml += &format!(
            "</sheetData><mergeCells>{}</mergeCells></worksheet>",
            areas.collect::<String>()
        );
        parts.push((format!("xl/worksheets/{id}.xml"), xml));
        listed += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        targets += &format!(
            r#"<Relationship Id="r{id}" Type="{RELATIONS}/worksheet" Target="worksheets/{id}.xml"/>"#
        );
    }
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut codes, mut uses) = (String::new(), String::new());
    for (id, format) in (165..).zip(&formats) {
        let code = format.replace('"', "&quot;");
        codes += &format!(r#"<numFmt numFmtId="{id}" formatCode="{code}"/>"#);
        uses += &format!(r#"<xf numFmtId="{id}"/>"#);
    }
    let styles = format!(
        r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="&quot;0x&quot;0000"/>{codes}</numFmts>
        <cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="9"/><xf numFmtId="164"/>{uses}</cellXfs></styleSheet>"#
    );
    let root = format!(
        r#"<Relationships><Relationship Id="r" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
    );
    parts.extend(
        [
            ("_rels/.rels", root),
            ("xl/styles.xml", styles),
            (
                "xl/workbook.xml",
                format!(r#"<workbook xmlns:r="{RELATIONS}"><sheets>{listed}</sheets></workbook>"#),
            ),
            (
                "xl/_rels/workbook.xml.rels",
                format!("<Relationships>{targets}</Relationships>"),
            ),
        ]
        .map(|(name, text)| (name.to_owned(), text)),
    );
    archive(&parts)
}

fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        r#"<office:document-content><office:body><office:spreadsheet><table:table table:name="Map">{rows}</table:table></office:spreadsheet></office:body></office:document-content>"#
    );
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ];
    archive(&parts.map(|(name, text)| (name.to_owned(), text.to_owned())))
}

fn ods_text(text: &str, attributes: &str) -> String {
    format!(
        r#"<table:table-cell office:value-type="string" {attributes}><text:p>{text}</text:p></table:table-cell>"#
    )
}

const TABLE: &str = "Name|Address|Type\nA|#0|u16";

#[test]
fn the_sheet_is_asked_for_unless_only_one_has_a_table() {
    let notes = ("Notes", "Revision|Date", &[][..]);
    let spec = imported(xlsx(&[notes, ("Map", TABLE, &[])]), PLAIN);
    spec.assert_tells("the sheet is `Map`, since no register table is found in `Notes`");

    let book = xlsx(&[
        notes,
        ("Old", TABLE, &[]),
        ("New", &TABLE.replace("u16", "i16"), &[]),
    ]);
    let question = try_import(&book, PLAIN).err().unwrap().to_string();
    assert!(
        question.contains("--sheet NAME") && question.contains("`Notes`, `Old`, `New`"),
        "{question}"
    );
    assert_eq!(asked(&book, "sheet Newer"), ["sheet"]);
    assert_eq!(
        imported(&book, &format!("{PLAIN}; sheet new")).rows(),
        ["a Holding 0 i16 ReadOnly"]
    );
}

#[test]
fn numbers_are_read_as_shown() {
    let rows = "Name|Address|Type|Resolution|Unit|Max\nA|#1|u16|#0.007000000000000001||\nB|#10x|u16|#1.125||\nC|#3|u16||%|#0.8%\nD|#4|u16|=1/10||";
    let spec = imported(
        xlsx(&[("Map", rows, &[])]),
        &format!("{PLAIN}; limits scaled"),
    );
    let expected = [
        "a Holding 1 u16 ReadOnly x0.007",
        "b Holding 16 u16 ReadOnly x1.125",
        "c Holding 3 u16 ReadOnly % max 80",
    ];
    assert_eq!(spec.rows(), expected);
    spec.assert_tells("D: the factor `#UNCALCULATED` is not a number");
}

#[test]
fn text_in_a_number_format_is_part_of_the_cell() {
    let rows = r##"Name|Address|Type|Factor|Unit|Min
A|#1|u16|#10@"1/"0|V|
B|#2|u16|#100@\/0|V|
C|#3@"4"000|u16|#0.1@0" V"||
D|#4|i16|#1@General|V|#-5@#,##0_);[Red]\(#,##0\)
E|#5|u16|#0.001@0.00E+00|V|
F|#6|u16|#1000@0,|V|
G|#7|u16|#1@0"."0|V|
H|#8|u16|#10@[>1]"1/"0;0|V|"##;
    let words = format!("{PLAIN}; factor multiplies; limits scaled");
    let spec = imported(xlsx(&[("Map", rows, &[])]), &words);
    let expected = [
        "a Holding 1 u16 ReadOnly x0.1 V",
        "b Holding 2 u16 ReadOnly x0.01 V",
        "c Holding 4003 u16 ReadOnly x0.1 V",
        "d Holding 4 i16 ReadOnly V min -5",
        "e Holding 5 u16 ReadOnly x0.001 V",
    ];
    assert_eq!(spec.rows(), expected);
    spec.assert_tells("F: the factor `#FORMAT 1000` is not a number");
    spec.assert_tells("imported 5 of 8 rows");
}

#[test]
fn ods_numbers_keep_the_text_that_is_shown_with_them() {
    let texts = |row: &str| String::from_iter(row.split('|').map(|text| ods_text(text, "")));
    let mut rows = format!(
        "<table:table-row>{}</table:table-row>",
        texts("Name|Address|Type|Factor")
    );
    for (row, value, shown) in [
        ("A|0|u16", "10", "1/10"),
        ("B|1|u16", "0.007", "0,01 V"),
        ("C|2|u16", "1000", "1.000"),
        ("D|3|u16", "0.25", "1/4"),
    ] {
        rows += &format!(
            r#"<table:table-row>{}<table:table-cell office:value-type="float" office:value="{value}"><text:p>{shown}</text:p></table:table-cell></table:table-row>"#,
            texts(row)
        );
    }
    let expected = [
        "a Holding 0 u16 ReadOnly x0.1",
        "b Holding 1 u16 ReadOnly x0.007 V",
        "c Holding 2 u16 ReadOnly x1000",
        "d Holding 3 u16 ReadOnly x0.25",
    ];
    let spec = imported(ods(&rows), &format!("{PLAIN}; factor multiplies"));
    assert_eq!(spec.rows(), expected);
}

#[test]
fn a_date_is_reported_and_not_used() {
    // Day 45383 is 1 April 2024, which a spreadsheet makes of `1-4`.
    let rows = "Name|Address|Type|Access|Range|Max\nA|#1|u16|RW|#45383d|\nB|#45383d|u16|R||\nC|#3|u16|R||#45383d";
    let spec = imported(xlsx(&[("Map", rows, &[])]), PLAIN);
    assert_eq!(
        spec.rows(),
        ["a Holding 1 u16 ReadWrite", "c Holding 3 u16 ReadOnly"]
    );
    assert_eq!(spec.unsure(), ["a"]);
    spec.assert_tells("B: `date 2024-04-01` is not a plain address");
}

#[test]
fn merged_cells_count_in_each_of_their_rows() {
    let rows = "Name|Address|Type|Access|Limits||Values\n||||Min|Max|\n\
        Mode|#1|u16|RW|||0=Off\n||||||1=On\nLevel|#2|u16||#1|#5|\nTotal|#3|u32|R|||\n|#4|||||";
    let merged = [
        "A1:A2", "B1:B2", "E1:F1", "A3:A4", "B3:B4", "C3:C4", "D3:D5", "A6:A7", "C6:C7",
    ];
    let spec = imported(xlsx(&[("Map", rows, &merged)]), PLAIN);
    let expected = [
        "mode Holding 1 {0=off 1=on} ReadWrite",
        "level Holding 2 u16 ReadWrite min 1 max 5",
        "total Holding 3 u32 ReadOnly",
    ];
    assert_eq!(spec.rows(), expected);
}

#[test]
fn tables_side_by_side() {
    let rows = "Input registers||||Holding registers\nName|Address|Type||Address|Name|Type\nA|#0|u16||#0|B|i16\nC|#1|||#1|D|";
    let spec = imported(xlsx(&[("Map", rows, &[])]), "");
    assert_eq!(
        spec.rows(),
        ["a Input 0 u16 ReadOnly", "b Holding 0 i16 ReadOnly"]
    );
    spec.assert_tells("line 4 from column 5: D: it has no type");
    spec.assert_tells("imported 2 of 4 rows");
}

#[test]
fn ods_with_merged_cells_and_percentages() {
    let texts = |row: &str| {
        row.split('|')
            .map(|text| ods_text(text, ""))
            .collect::<String>()
    };
    let rows = [
        texts("Name|Address|Type|Unit|Access|Max"),
        texts("A|0|u16|V") + &ods_text("RW", r#"table:number-rows-spanned="2""#),
        texts("B|1|u16|%")
            + r#"<table:covered-table-cell/><table:table-cell office:value-type="percentage" office:value="0.5"/>"#,
    ];
    let rows: String = rows
        .iter()
        .map(|row| format!("<table:table-row>{row}</table:table-row>"))
        .collect();
    let spec = imported(ods(&rows), PLAIN);
    assert_eq!(
        spec.rows(),
        [
            "a Holding 0 u16 ReadWrite V",
            "b Holding 1 u16 ReadWrite % max 50"
        ]
    );
}

#[test]
fn xls_whose_percentages_cannot_be_told() {
    let spec = imported(
        include_bytes!("meter.xls"),
        &format!("{PLAIN}; limits scaled"),
    );
    assert_eq!(
        spec.rows(),
        [
            "gain Holding 0 u16 ReadWrite x0.007 V max 7",
            "duty Holding 1 u16 ReadWrite %"
        ]
    );
    assert_eq!(spec.unsure(), ["duty"]);
}

#[test]
fn a_small_file_that_stands_for_a_huge_one_is_refused() {
    let cell = ods_text("x", r#"table:number-columns-repeated="1000""#);
    let repeated = ods(&format!(
        r#"<table:table-row table:number-rows-repeated="90000">{cell}</table:table-row>"#
    ));
    let merged = xlsx(&[("Map", TABLE, &["A2:A1048576", "B2:B1048576"])]);
    // The archive's directory states the size, 24 bytes after its mark.
    let mut stated = xlsx(&[("Map", TABLE, &[])]);
    let entry = stated
        .windows(4)
        .position(|mark| mark == b"PK\x01\x02")
        .unwrap();
    stated[entry + 24..entry + 28].copy_from_slice(&(65_u32 << 20).to_le_bytes());
    for book in [repeated, stated, merged] {
        let refusal = try_import(book, PLAIN).err().unwrap().to_string();
        assert!(refusal.contains("unpacks to more than 64 MiB"), "{refusal}");
    }
}

#[test]
fn a_damaged_workbook_is_refused() {
    let book = xlsx(&[("Map", TABLE, &[])]);
    for bytes in [&book[..book.len() / 2], &include_bytes!("meter.xls")[..700]] {
        let refusal = try_import(bytes, PLAIN).err().unwrap().to_string();
        assert!(
            refusal.contains("cannot be read as a workbook"),
            "{refusal}"
        );
    }
}
