"""Reads examples out of the docs, and writes the tables that derive from the model files.

`./run docs` runs this file with the path of the binary.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
GENERATED = re.compile(r"(<!-- generated: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)


def examples(page, language):
    """The code blocks of one language on a page."""
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    assert blocks, f"{page} has no {language} example"
    return blocks


def pages():
    return [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def table(header, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def values_of(attribute):
    if len(options := attribute.get("options", [])) > 100:
        plain = [f"`{option}`" for option in options if not option[-1].isdigit()]
        return f"{' '.join(plain)}, and each with a number, up to `{options[-1]}`"
    if "options" in attribute:
        return " ".join(f"`{option}`" for option in attribute["options"])
    words = ["{} to {}".format(*attribute["range"])] if "range" in attribute else []
    words += [attribute["unit"]] if "unit" in attribute else []
    words += [f"in steps of {attribute['step']}"] if attribute.get("step", 1) != 1 else []
    kinds = {"switch": "`ON` `OFF`", "action": "`PRESS`"}
    return " ".join(words) or kinds.get(attribute["kind"], attribute["kind"])


def attribute_table(model, base=None):
    """All of a model's attributes, or how they differ from those of another."""
    inherited = base["attributes"] if base else {}
    rows = [
        [
            f"`{name}`",
            attribute["access"]
            + (", telemetry" if attribute["telemetry"] else "")
            + (", needs `enable`" if attribute["needs_enable"] else ""),
            values_of(attribute),
            attribute["location"],
        ]
        for name, attribute in model["attributes"].items()
        if attribute != inherited.get(name)
    ]
    text = table(["Attribute", "Access", "Values", "Location"], rows) if rows else ""
    if lacking := [f"`{name}`" for name in inherited if name not in model["attributes"]]:
        text += f"\nIt lacks {', '.join(lacking)}.\n"
    return text


def timing_table(models):
    keys = ["gap", "poll_gap", "reply_timeout", "poll_interval", "settings_interval"]
    rows = [
        [
            f"`{name}`",
            "" if model["lan_only"] or model["video_cable"] else str(model["baud"]),
            str(model["tcp_port"] or ""),
        ]
        + [model["timing"][key] for key in keys]
        for name, model in models.items()
    ]
    return table(["Model", "Baud", "TCP port", *(f"`{key}`" for key in keys)], rows)


def regenerated(binary):
    """Each page's text, with `timing`, `MODEL` and `MODEL against BASE` tables made afresh."""
    listing = subprocess.run([binary, "models", "--json"], check=True, capture_output=True).stdout
    models = {model["name"]: model for model in json.loads(listing)}

    def fill(match):
        if match[2] == "timing":
            return match[1] + timing_table(models) + match[3]
        compared = [models[name] for name in match[2].split(" against ")]
        return match[1] + attribute_table(*compared) + match[3]

    return {page: GENERATED.sub(fill, page.read_text(encoding="utf-8")) for page in pages()}


if __name__ == "__main__":
    for path, fresh in regenerated(sys.argv[1]).items():
        path.write_text(fresh, encoding="utf-8")
