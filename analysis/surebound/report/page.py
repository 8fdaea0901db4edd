"""A plot and its figures as HTML that loads nothing and runs nothing."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from surebound.report.chart import REFUTED_COLOUR, Chart
from surebound.report.svg import chart_svg

_HEAD = f"""\
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
:root {{ color-scheme: light dark; font: 15px/1.45 system-ui, sans-serif }}
body {{ max-width: 760px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }}
svg {{ max-width: 100%; height: auto }}
.bin:hover rect:first-of-type {{ fill: currentColor; fill-opacity: 0.08 }}
table {{ border-collapse: collapse; margin: 1rem 0; font-variant-numeric: tabular-nums }}
th, td {{ padding: 0.15rem 1.5rem 0.15rem 0; text-align: left; border-bottom: 1px solid #8883 }}
tr.refuted {{ color: {REFUTED_COLOUR} }}
summary {{ cursor: pointer; font-weight: 600 }}
</style>"""


def page_html(chart: Chart) -> str:
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<head>\n{_HEAD}\n'
        f"<title>{escape(chart.title)}: {escape(chart.quantity)}</title>\n</head>\n"
        f"<body>\n{fragment_html(chart, unfolded=True)}</body>\n</html>\n"
    )


def fragment_html(chart: Chart, *, unfolded: bool = False) -> str:
    """For a page's body or a notebook's cell."""
    notes = "".join(f"<p>{escape(note)}</p>\n" for note in chart.notes)
    facts = "".join(
        f'<tr><th scope="row">{escape(label)}</th><td>{escape(value)}</td></tr>\n'
        for label, value in chart.facts
    )
    rows = "".join(_row("td", row) for row in chart.rows)
    return (
        f"<div>\n{chart_svg(chart)}{notes}<table>\n{facts}</table>\n"
        f"<details{' open' if unfolded else ''}><summary>Bounds on each bin</summary>\n"
        f"<table>\n{_row('th', chart.columns)}{rows}</table>\n</details>\n</div>\n"
    )


def _row(tag: str, cells: Sequence[str]) -> str:
    opening = '<tr class="refuted">' if cells[-1] == "refuted" else "<tr>"
    return opening + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"
