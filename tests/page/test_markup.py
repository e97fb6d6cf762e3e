"""A spec's text stays text, whatever it looks like."""

import csv

# `?` stands for markup, and `!` for markup in a code, which takes no quote and no `=`.
# Each table also gets the four columns that all tables take.
TABLES = {
    "device": ["setting,value", "format,2", "title,?", "manual,?"],
    "registers": [
        "name,code,address,cip,type,access,unit,min,max,default,expect,block,retry",
        "level,!,0,,u16,rw,?,1,9,5,5,tank,only 1",
        "label,!,10,,ascii[100],r,,,,?,,,",
        "mode,!,1,,mode,rw,,,,,,,",
        "state,!,2,,state,r,,,,,,,",
        "version,!,3,,version,r,,,,,,,",
        "outputs,!,,04:64:03,record,rw,,,,,,,",
        "inputs,!,,04:65:03,record,r,,,,,,,",
    ],
    "enums": ["enum,value,name", "mode,0,off"],
    "bits": ["bitfield,bits,name,unit", "state,0-3,load,?"],
    "layouts": ["name,kind,parts", "version,version,major:8 minor:8"],
    "structs": ["struct,byte,name,type,unit", "record,0,speed,u16,?"],
    "blocks": ["name", "tank"],
    "connections": ["name,output,output_size,input,input_size", "cyclic,outputs,2,inputs,2"],
    "exceptions": ["code,name", "9,jammed"],
    "errata": ["subject", "?"],
}


def write_spec(folder, markup):
    """Writes the tables with `markup(n)` in their nth free cell. Returns the texts that the page must show."""
    texts = []

    def fill(cell):
        if cell not in ("?", "!"):
            return cell
        texts.append(markup(len(texts)) if cell == "?" else f"<b>{len(texts)}</b>&lt;")
        return texts[-1]

    folder.mkdir()
    for table, (header, *rows) in TABLES.items():
        # A setting and an erratum have no description on the page.
        columns, cells = ("", "") if table in ("device", "errata") else (",description", ",?")
        with open(folder / f"{table}.csv", "w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(f"{header}{columns},source,confidence,note".split(","))
            writer.writerows(map(fill, f"{row}{cells},?,corrected,?".split(",")) for row in rows)
    return texts


def test_markup_in_every_cell_makes_no_element(show, tmp_path):
    hostile = "\"'></title></style></script><img src=x onerror=alert({0})><!--&amp;".format
    texts = write_spec(tmp_path / "hostile", hostile)
    write_spec(tmp_path / "plain", "text{}".format)
    page, plain = show(tmp_path / "hostile"), show(tmp_path / "plain")

    shown = page.inner_text("body")
    assert len(texts) > 60
    assert [text for text in texts if text not in shown] == []
    assert page.locator(".code *").count() == 0
    assert page.title() == f"{hostile(2)}: register map"
    shape = "[...document.querySelectorAll('*')].map(e => [e.tagName, ...e.getAttributeNames()].join())"
    assert page.evaluate(shape) == plain.evaluate(shape)

    page.fill("#search", hostile(2))
    assert hostile(2) in page.inner_text("#found")
    assert page.locator("img").count() == 0


def test_markup_in_the_names_of_files_makes_no_element(show, tmp_path):
    folder = tmp_path / "a'\"><img src=x>"
    folder.mkdir()
    for address, file in enumerate(["registers.csv", "registers-\"><img src=x>.csv"]):
        (folder / file).write_text(f"name,address,type\nlevel_{address},{address},u16\n")
    page = show(folder)
    assert page.locator("tr[id]").count() == 2
    assert page.locator("img").count() == 0
    assert page.get_attribute("html", "style").count("'") == 2
