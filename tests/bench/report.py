from typing import NamedTuple


class Figure(NamedTuple):
    work: str
    unit: str
    ours: float
    limit: float | None = None
    peer: float | None = None
    target: float | None = None
    """The most that `ours` may be."""

    def row(self):
        def cell(number):
            if number is None:
                return ""
            return f"{number:,.0f} {self.unit}" if number >= 100 else f"{number:.3g} {self.unit}"

        verdict = "" if self.target is None else "met" if self.ours <= self.target else "MISSED"
        numbers = [self.ours, self.limit, self.peer, self.target]
        return [self.work, *(cell(number).strip() for number in numbers), verdict]


HEADER = ["Work", "display2mqtt", "Limit", "modmqttd", "Target", ""]


def chart(figures):
    """An SVG of the figures that have both a limit and a peer, each to its own scale."""
    rows = [figure for figure in figures if figure.limit and figure.peer]
    left, full, parts = 20, 480, []
    for index, figure in enumerate(rows):
        top = 30 + 92 * index
        parts.append(f'<text x="{left}" y="{top}" font-weight="bold">{figure.work}</text>')
        bars = [
            ("Limit", figure.limit, "#8a92a3"),
            ("display2mqtt", figure.ours, "#2458d3"),
            ("modmqttd", figure.peer, "#c9772b"),
        ]
        for line, (name, value, colour) in enumerate(bars):
            y, width = top + 8 + 19 * line, full * value / max(bar[1] for bar in bars)
            parts += [
                f'<text x="{left}" y="{y + 12}">{name}</text>',
                f'<rect x="130" y="{y}" width="{width:.0f}" height="15" fill="{colour}"/>',
                f'<text x="{136 + width:.0f}" y="{y + 12}">{value:.3g} {figure.unit}</text>',
            ]
    size = f'width="700" height="{20 + 92 * len(rows)}"'
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    )
    return "\n".join([head, f'<rect {size} fill="#fff"/>', *parts, "</svg>\n"])
