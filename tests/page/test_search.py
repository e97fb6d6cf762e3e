"""The search box, on the spec in `press`."""


def found(page, query):
    page.fill("#search", query)
    rows = page.locator("tr[id]:visible").evaluate_all("rows => rows.map(row => row.id)")
    return [row.removeprefix("row-") for row in rows]


def test_it_finds_names_codes_words_and_addresses(show):
    page = show("press")
    everything = found(page, "")
    for query, rows in [
        ("p10", ["force"]),
        ("OIL_TEMP", ["oil_temperature"]),
        ("temperature oil", ["oil_temperature"]),
        ("temperature_oil", []),
        ("force", ["force", "tool"]),
        ("unsure", ["strokes"]),
        ("link setting", ["station"]),
        ("0x14", ["state", "start"]),
        ("25", ["tool"]),
        ("36", ["peak"]),
        ("28h", ["peak"]),
        ("37", []),
        ("43", []),
        ("6", []),
        ("(.*", []),
    ]:
        assert found(page, query) == rows, query
    assert page.inner_text("#found") == "No rows match “(.*”."
    assert not page.is_visible("#overview")
    page.keyboard.press("Escape")
    assert page.locator("tr[id]:visible").count() == len(everything) == 10
    assert page.is_visible("#overview") and page.inner_text("#found") == ""


def test_a_field_is_found_with_its_diagram(show):
    page = show("press")
    page.keyboard.type("/light curtain")
    assert page.inner_text("#found") == "1 row matches “light curtain”."
    assert page.locator("#type-state .diagram:visible").count() == 2
    assert not page.is_visible("#type-mode")


def test_enter_goes_to_the_row_of_that_name_or_code(show):
    page = show("press")
    for query, row in [("p10", "row-force"), ("tool", "row-tool")]:
        page.fill("#search", query)
        page.press("#search", "Enter")
        assert page.get_attribute(":target", "id") == row


def test_a_link_to_a_hidden_part_ends_the_search(show):
    page = show("press", 360)
    assert found(page, "0x15") == ["state"]
    page.click("#row-state .c-type a")
    assert page.input_value("#search") == ""
    assert 0 <= page.locator("#type-state").bounding_box()["y"] < 900
