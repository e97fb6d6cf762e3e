"""A page on a phone, on a desk and on paper."""

import subprocess

import pytest

# The text that leaves the window, or the cell of a table or a diagram that holds it.
SPILLED = """() => [...document.querySelectorAll("h1, h3, p, dd, td, .label")].filter(element => {
    const box = element.getBoundingClientRect();
    return box.right > innerWidth || element.scrollWidth > box.width + 1 || element.scrollHeight > box.height + 4;
}).map(element => element.textContent)"""


@pytest.mark.parametrize("device, width", [("n700", 800), ("fda7000", 1100), ("tesys-tera", 360)])
def test_nothing_spills(show, device, width):
    page = show(device, width)
    assert page.evaluate(SPILLED) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def printed(page):
    """The text of each sheet."""
    text = subprocess.run(["pdftotext", "-layout", "-", "-"], input=page.pdf(format="A4"), capture_output=True, check=True)
    return [" ".join(sheet.split()) for sheet in text.stdout.decode().split("\f")[:-1]]


def test_it_prints_with_headings_and_numbers_on_every_sheet(show):
    sheets = printed(show("n700"))
    assert 2 < len(sheets) < 8
    for number, sheet in enumerate(sheets, 1):
        assert sheet.replace(" ", "").endswith(f"n700{number}/{len(sheets)}")
        if "0x0" in sheet and "Manual:" in sheet:
            assert "ADDRESSREGISTERTYPE" in sheet.replace(" ", "")
    whole = " ".join(sheets)
    assert "0x020C F007 acceleration_time corrected u16 rw × 0.1 s" in whole
    assert "Second frequency setting" in whole
    assert "Name, code or address" not in whole


def test_a_search_prints_its_rows_and_says_so(show):
    page = show("press")
    page.fill("#search", "oil")
    [sheet] = printed(page)
    assert "1 row matches “oil”." in sheet
    assert "oil_temperature" in sheet and "strokes" not in sheet
