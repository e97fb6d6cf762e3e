"""What a page says, against the spec in `press` and against `regbus list`."""

import json

import pytest


def cells(page, row):
    """The text of a row's cells, by their column's heading."""
    pairs = page.locator(f"{row} > td").evaluate_all("cells => cells.map(c => [c.dataset.label, c.innerText])")
    return {label: " ".join(text.split()) for label, text in pairs}


def test_a_row_reads_without_javascript(show):
    page = show("press", java_script_enabled=False)
    assert page.title() == "Acme P-40 press: register map"
    assert not page.is_visible("#search")
    assert cells(page, "#row-force") == {
        "Address": "0x0010 16–17",
        "Register": "P10 force corrected Pressing force Order CDAB. Manual: 3.1 Printed at 0x0011.",
        "Type": "u32",
        "Access": "rw setting",
        "Scale": "× 0.1 kN",
        "Values": "5.0 to 400.0 kN",
        "Default": "120 kN",
    }
    for row, column, text in [
        ("oil_temperature", "Address", "0x0003 3 input"),
        ("oil_temperature", "Scale", "× 0.5 − 40 °C"),
        ("oil_temperature", "Register", "oil_temperature No value: 0xFFFF."),
        ("oil_temperature", "Values", ""),
        ("mode", "Values", "0 to 1 0 manual 1 automatic"),
        ("mode", "Access", "rw lock setting"),
        ("station", "Access", "rw link setting"),
        ("start", "Access", "w"),
        ("start", "Register", "start A write is never retried."),
        ("strokes", "Address", "0x0018 24 0x001A 26"),
        ("peak", "Register", "peak Repeats 3 times, 4 addresses apart."),
    ]:
        assert cells(page, f"#row-{row}")[column] == text
    assert cells(page, "#type-mode tbody tr:last-child") == {"Code": "12 0xC", "Name": "service", "Meaning": ""}


def test_the_overview_has_the_settings_that_the_spec_states(show):
    lines = show("fda7000").locator("#overview dl").first.locator("dt, dd").all_inner_texts()
    assert dict(zip(lines[::2], lines[1::2])) == {
        "Serial line": "9600 baud, 8 data bits, no parity, 1 stop bit unsure",
        "Unit id": "1; can be 1 to 31",
        "Broadcast": "none",
        "Functions": "3, 6, 16",
        "Bytes at each address": "4",
        "Undefined addresses": "read as 0xFFFFFFFF",
    }


def test_doubts_stand_beside_their_subject_and_together(show):
    page = show("press")
    overview = " ".join(page.inner_text("#overview").split())
    assert "9600 baud, 8 data bits, even parity, 1 stop bit unsure" in overview
    assert "save makes written settings survive" in overview
    lines = [" ".join(line.split()) for line in page.locator("#errata :is(h3, tbody tr)").all_inner_texts()]
    assert lines == [
        "Unsure",
        "baud The guide names no default. 1.1",
        "strokes The word order is not given. 4.2",
        "Corrected",
        "force (P10) Printed at 0x0011. 3.1",
    ]
    page.click("#errata a:has-text('force')")
    assert page.get_attribute(":target", "id") == "row-force"


@pytest.mark.parametrize("width", [1400, 360])
def test_a_diagram_puts_each_field_below_its_bits(show, width):
    fields = show("press", width).locator("#type-state .diagram td").evaluate_all("""cells => cells.map(cell => {
        const box = cell.getBoundingClientRect();
        const above = [...cell.closest("table").querySelectorAll("th")].filter(bit => {
            const { left, right } = bit.getBoundingClientRect();
            return box.left < (left + right) / 2 && (left + right) / 2 < box.right;
        });
        const line = getComputedStyle(cell.firstChild ?? cell).textDecorationLine;
        return [cell.textContent, +above[0].textContent, +above.at(-1).textContent, line == "overline"];
    })""")
    assert fields == [
        ["fault", 31, 31, False],
        ["", 30, 20, False],
        ["step", 19, 16, False],
        ["step", 15, 12, False],
        ["", 11, 4, False],
        ["guard_open", 3, 3, True],
        ["", 2, 1, False],
        ["ready", 0, 0, False],
    ]


MAPPED = """() => [...document.querySelectorAll(".map svg a")].flatMap(link => {
    const start = Number(link.closest("svg").previousElementSibling.textContent);
    const table = link.closest(".map").previousElementSibling.textContent.split(" ")[0];
    const { x, width } = link.querySelector("rect").getBBox();
    const name = link.getAttribute("href").replace("#row-", "");
    return Array.from({ length: Math.ceil(width) }, (_, index) => [table, start + x + index, name]);
})"""


def test_the_map_has_halves_repeats_and_shared_addresses(show):
    page = show("press")
    holding = {
        "force": [16, 17], "mode": [18], "station": [19], "state": [20, 21], "start": [20],
        "strokes": [24, 26], "tool": [25], "peak": [31, 32, 35, 36, 39, 40], "save": [64],
    }  # fmt: skip
    expected = [["Holding", address, name] for name, addresses in holding.items() for address in addresses]
    assert sorted(page.evaluate(MAPPED)) == sorted([*expected, ["Input", 3, "oil_temperature"]])
    page.click(".map a[href='#row-start'] rect")
    assert page.get_attribute(":target", "id") == "row-start"


@pytest.mark.parametrize("device", ["n700", "fda7000", "dv51", "tesys-tera"])
def test_a_built_in_page_is_whole(show, regbus, device):
    page = show(device)
    listed = json.loads(regbus("list", device, "--json"))
    ids = page.evaluate("[...document.querySelectorAll('[id]')].map(element => element.id)")
    links = page.evaluate("[...document.querySelectorAll('a')].map(link => link.getAttribute('href'))")
    assert len(ids) == len(set(ids))
    assert set(links) <= {f"#{id}" for id in ids}
    assert {f"row-{value['name'].split('[')[0]}" for value in listed} <= set(ids)

    # A vendor's function has an address outside the tables, which `list` does not tell apart.
    outside = page.evaluate("""[...document.querySelectorAll("td.c-address")]
        .filter(cell => cell.textContent.includes("function")).map(cell => cell.parentNode.id)""")
    tables = {"holding": "Holding", "input": "Input", "coil": "Coils", "discrete": "Discrete"}
    addresses = [
        [tables[value["table"]], value["address"] + index, name]
        for value in listed
        if f"row-{(name := value['name'].split('[')[0])}" not in outside
        for index in range(value["count"] or 0)
    ]
    assert sorted(page.evaluate(MAPPED)) == sorted(addresses)
    # The Tera is on Ethernet alone, and must not be given a serial line's defaults.
    assert ("baud" in page.inner_text("#overview")) == (device != "tesys-tera")
