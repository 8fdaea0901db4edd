"""Plot files, in the format that their name ends with."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from surebound.errors import UsageError
from surebound.report.chart import posterior_chart
from surebound.report.files import StrPath, write_whole
from surebound.report.page import page_html
from surebound.report.svg import chart_svg
from surebound.result import Result

if TYPE_CHECKING:
    from surebound.samplers.verdict import Check


def plot_format(path: StrPath) -> str:
    ending = os.path.splitext(path)[1].lower()
    if ending not in (".png", ".svg", ".pdf", ".html"):
        raise UsageError(f"a plot's name must end in .png, .svg, .pdf or .html: {os.fspath(path)}")
    return ending[1:]


def write_plot(path: StrPath, result: Result, check: Check | None = None) -> None:
    file_format, chart = plot_format(path), posterior_chart(result, check)
    if file_format == "svg":
        write_whole(path, chart_svg(chart))
    elif file_format == "html":
        write_whole(path, page_html(chart))
    else:
        from surebound.report.figure import figure_bytes

        write_whole(path, figure_bytes(chart, file_format))
