"""Random patches to random files, with Python's own reader as the judge."""

import copy
import json
import random
import re
import tomllib

import pytest

from harness.setup import SETUP, SetupClient

NAMES = ["Hall", 'A "b" \\ c', "Café # 1", "x = [", "it's", "日本 😀", "[presets.z]", "a\tb"]
ENCODINGS = ["utf-8", "utf-8-sig", "cp1252", "utf-16"]


def random_period(dice):
    hour = dice.randrange(1, 20)
    return {"from": f"{hour:02}:00", "to": f"{hour + 1:02}:30", "preset": "base"}


def random_entry(dice, table, key):
    if table == "displays":
        entry = {"model": "samsung-mdc", "port": f"tcp://127.0.0.1:{int(key[1:]) + 1}"}
        optional = {"name": dice.choice(NAMES), "watts": {"on": dice.randrange(9, 99) + 0.5}}
    elif table == "presets":
        entry = {"volume": dice.randrange(100)}
        optional = {"mute": dice.choice(["ON", True]), "brightness": dice.randrange(100)}
    else:
        periods = [random_period(dice) for _ in range(dice.randrange(1, 4))]
        entry, optional = {"displays": [f"d{int(key[1:]) + 6}"], "periods": periods}, {}
    return entry | {name: value for name, value in optional.items() if dice.random() < 0.6}


class Writer:
    """Writes TOML in the many ways that people do. A comment names the entry that it is in."""

    def __init__(self, dice, is_ascii):
        self.dice, self.is_ascii, self.count = dice, is_ascii, 0

    def comment(self, owner):
        self.count += 1
        return f"  # é <{owner}> {self.count}." if self.dice.random() < 0.4 else ""

    def key(self, name):
        return self.dice.choice([name, name, f'"{name}"', f"'{name}'"])

    def inline(self, value):
        if isinstance(value, dict):
            return "{ " + ", ".join(self.pair([k], v) for k, v in value.items()) + " }"
        if isinstance(value, list):
            return "[" + ", ".join(map(self.inline, value)) + self.dice.choice(["]", ",]"])
        if isinstance(value, str) and re.fullmatch(r"[ -&(-~]*", value):
            return self.dice.choice([json.dumps(value), f"'{value}'", f"'''\n{value}'''"])
        text = json.dumps(value, ensure_ascii=False)
        return (
            re.sub(r"[^\0-\xff]", lambda m: f"\\U{ord(m[0]):08x}", text) if self.is_ascii else text
        )

    def pair(self, path, value):
        return (
            ".".join(map(self.key, path))
            + self.dice.choice([" = ", "=", "   =  "])
            + self.inline(value)
        )

    def dotted(self, path, value, owner):
        if isinstance(value, dict) and self.dice.random() < 0.5:
            return [line for k, v in value.items() for line in self.dotted([*path, k], v, owner)]
        return [self.dice.choice(["", "  "]) + self.pair(path, value) + self.comment(owner)]

    def section(self, table, key, entry):
        owner, entry = f"{table}.{key}", dict(entry)
        periods = entry.pop("periods") if "periods" in entry and self.dice.random() < 0.4 else []
        lines = [f"[{table}.{self.key(key)}]" + self.comment(owner)]
        for name, value in entry.items():
            if name == "periods" and self.dice.random() < 0.6:
                rows = [f"  {self.inline(each)}," + self.comment(owner) for each in value]
                lines += ["periods = [", *rows, "]"]
            else:
                lines += self.dotted([name], value, owner)
        for period in periods:
            lines += [f"[[{owner}.periods]]", *(self.pair([k], v) for k, v in period.items())]
        return lines

    def file(self, content, fixed):
        top, blocks = ["# é <top> 0."], [[each] for each in fixed]
        for table, entries in content.items():
            style = self.dice.choice(["top", "table", "sections", "mixed"])
            own = []
            for key, entry in entries.items():
                if style == "top":
                    top += [
                        x
                        for k, v in entry.items()
                        for x in self.dotted([table, key, k], v, f"{table}.{key}")
                    ]
                elif style == "table" or (style == "mixed" and self.dice.random() < 0.5):
                    own += self.dotted([key], entry, f"{table}.{key}")
                else:
                    blocks.append(self.section(table, key, entry))
            blocks += [[f"[{table}]", *own]] if own else []
        self.dice.shuffle(blocks)
        text = "\n".join("\n".join(each) + "\n" * self.dice.randrange(3) for each in [top, *blocks])
        return text.replace("\n", self.dice.choice(["\n", "\r\n"]))


def patch_between(old, new):
    patch = dict.fromkeys(old.keys() - new.keys())
    for key, value in new.items():
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            patch |= {key: inner} if (inner := patch_between(old[key], value)) else {}
        elif old.get(key) != value:
            patch[key] = value
    return patch


def random_content(dice):
    content = {
        table: {f"{table[0]}{n}": random_entry(dice, table, f"{table[0]}{n}") for n in range(3)}
        for table in ["displays", "presets", "schedules"]
    }
    content["displays"] |= {f"d{n}": random_entry(dice, "displays", f"d{n}") for n in range(6, 11)}
    content["presets"]["base"] = {"volume": 1}
    return content


def changed(dice, content):
    content = copy.deepcopy(content)
    for _ in range(dice.randrange(1, 4)):
        table = dice.choice(list(content))
        key = f"{table[0]}{dice.randrange(5)}"
        if dice.random() < 0.3:
            content[table].pop(key, None)
        else:
            content[table][key] = random_entry(dice, table, key)
    return content


def lines_of(text, owners):
    return [line for line in text.splitlines(keepends=True) if re.search(f"<({owners})>", line)]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_an_edit_changes_what_it_says_and_keeps_the_rest(site, encoding):
    site.broker.start()
    fixed = [
        f'[mqtt]\nurl = "mqtt://127.0.0.1:{site.broker.port}"',
        '[gateway]\nid = "site"',
        SETUP,
    ]
    file = site.config({}, more=SETUP)
    site.start("run", "-c", file)
    site.client().expect("bridge/availability", "online")
    setup = SetupClient(site)
    for seed in range(60):
        dice = random.Random(f"{encoding} {seed}")
        content = random_content(dice)
        text = Writer(dice, encoding == "cp1252").file(content, fixed)
        file.write_bytes(text.encode(encoding))
        for _ in range(3):
            wanted = changed(dice, content)
            patch = patch_between(content, wanted)
            print(seed, patch, text, sep="\n")
            setup.ok("edit", patch=patch)
            after = file.read_bytes().decode(encoding)
            assert file.read_bytes() == after.encode(encoding), "the byte-order mark stays"
            read = tomllib.loads(after)
            assert {table: read.get(table, {}) for table in wanted} == wanted
            untouched = [
                f"{t}.{k}" for t in content for k in content[t] if k not in patch.get(t, {})
            ]
            owners = "|".join(["top", *untouched])
            assert [each.rstrip() for each in lines_of(after, owners)] == [
                each.rstrip() for each in lines_of(text, owners)
            ]
            assert after.count("\r") == (after.count("\n") if "\r" in text else 0)
            assert all(each.strip() in after.replace("\r", "") for each in fixed)
            content, text = wanted, after
