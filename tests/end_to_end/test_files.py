"""Configurations as people type them, and as their editors save them."""

import re

import pytest

from harness.site import PO_55

START = f'[gateway]\nid = "site"\n[displays.a]\nmodel = "{PO_55}"\n'


def check(site, text, encoding="utf-8", status=0):
    (site.folder / "site.toml").write_bytes((START + text).encode(encoding))
    return site.finish("check", "-c", "site.toml", cwd=site.folder, status=status)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Вход", "Зал", "Экран 1"]),
        ("cp1253", ["Είσοδος"]),
        ("gbk", ["大厅", "入口显示屏"]),
        ("cp950", ["大廳"]),
        ("cp949", ["로비", "회의실 1"]),
        ("cp932", ["入口", "受付", "ロビー", "会議室", "うけつけ"]),
    ],
)
def test_a_file_in_another_code_page_opens_with_a_warning(site, encoding, names):
    for name in names:
        log = check(site, f'port = "/dev/ttyS90"\nname = "{name}"', encoding).log
        assert "site.toml:6: " in log
        assert "save the file as UTF-8" in log


@pytest.mark.parametrize("name", ["表示", "表"])
def test_a_code_page_that_breaks_the_toml_is_named(site, name):
    refused = check(site, f'port = "/dev/ttyS90"\nname = "{name}"', "cp932", status=2)
    assert "save the file as UTF-8" in refused.log


def test_windows_1252_is_read_without_a_word(site):
    for name in [
        "Café „Größe“ – 25 °C, 5 €",  # noqa: RUF001
        "Recepção ¿Área? «Été» l’écran…",  # noqa: RUF001
        "Päällä Ærø Þýðing äöü 55” ½",
    ]:
        checked = check(site, f'port = "/dev/ttyS90"\nname = "{name}"', "cp1252")
        assert name in checked.output
        assert checked.log == ""


def test_quoted_numbers_and_pasted_spaces_read_like_the_clean_file(site):
    def report(keys):
        """Without the time of day, which differs from run to run."""
        output = check(site, 'name = "A\u00a0B"\n' + keys).output
        return re.sub(r"where it is [\d:T+-]+", "where it is now", output)

    clean = report('port = "/dev/ttyS90"\naddress = 2\nbaud = 9600')
    pasted = 'port\u00a0=\u202f"/dev/ttyS90"\u00a0\n\u3000address = "2"\nbaud = " 9600"'
    assert report(pasted) == clean
    assert "A\u00a0B" in clean
    assert "whole number" in check(site, 'port = "/dev/ttyS90"\naddress = "2a"', status=2).log


def test_an_address_without_its_scheme_gets_the_url_suggested(site):
    for port, status in [("192.0.2.10", 2), ("192.0.2.10:4001", 2), ("screen.example.org", 0)]:
        assert f'"tcp://{port}"' in check(site, f'port = "{port}"', status=status).log
    site.gateway({"a": {"model": PO_55, "port": "192.0.2.10"}}).wait_for('"tcp://192.0.2.10"')
