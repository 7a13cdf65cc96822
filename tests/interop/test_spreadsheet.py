"""The dashboard's CSV, opened in LibreOffice Calc."""

import subprocess
from xml.etree import ElementTree

from harness.dashboard import publish_fleet

TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
FIRMWARES = ["030150", "1.10", "2E5", "1-2", "12345678901234567890", "3,50", "10%", "1200", "V1.0"]


def cells_of(row):
    """The type and the shown text of each."""
    return [
        (
            cell.get(f"{OFFICE}value-type"),
            "".join(part.text or "" for part in cell.iter(f"{TEXT}p")),
        )
        for cell in row
        for _ in range(min(int(cell.get(f"{TABLE}number-columns-repeated", 1)), 30))
    ]


def test_firmwares_and_names_stay_as_they_are(site):
    site.broker.start()
    anyone = site.client("display2mqtt", topics="sync")
    publish_fleet(anyone, "big", len(FIRMWARES))
    for number, firmware in enumerate(FIRMWARES):
        state = {"power": "ON", "temperature": 41.5, "firmware": firmware}
        anyone.publish(f"big/d{number}/state", state, retain=True)
    about = {"name": 'Café "Süd", 東', "area": "=1+1", "attributes": {}}
    anyone.publish("big/d0/info", about, retain=True)
    dashboard = site.dashboard()
    dashboard.expect_metric('display_temperature_celsius{gateway="big",display="d8"} 41.5')
    file = site.folder / "displays.csv"
    file.write_bytes(dashboard.request("/api/displays.csv")[1].encode())

    profile = f"-env:UserInstallation=file://{site.folder}/profile"
    convert = ["soffice", profile, "--headless", "--convert-to", "fods", "--outdir", site.folder]
    utf_8_with_commas = "--infilter=CSV:44,34,76"
    subprocess.run([*convert, utf_8_with_commas, file], check=True, timeout=300)
    sheet = ElementTree.parse(file.with_suffix(".fods"))
    head, *rows = (cells_of(row) for row in sheet.iter(f"{TABLE}table-row"))
    rows = [dict(zip((name for _, name in head), row, strict=False)) for row in rows]
    assert [row["firmware"][1] for row in rows] == FIRMWARES
    assert rows[0]["name"] == ("string", about["name"])
    assert rows[0]["area"] == ("string", "'=1+1")
    assert rows[0]["temperature"] == ("float", "41.5")
    assert [row["firmware"] for row in dashboard.csv("plain")] == FIRMWARES
