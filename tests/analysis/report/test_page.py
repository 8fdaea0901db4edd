"""The HTML, as a real browser builds and paints it."""

import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from html import unescape

import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from made_results import HOSTILE, made_check, made_result
from surebound.report.chart import BOUND_COLOUR, REFUTED_COLOUR
from surebound.report.plots import write_plot

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")

# A notebook has no content security policy, so there a script that got in would run.
NOTEBOOK = """<meta charset="utf-8"><title>calm</title>{}<pre></pre><script>
document.querySelector("pre").textContent = JSON.stringify({{
  title: document.title,
  foreign: document.querySelectorAll("img, script").length - 1,
  bins: document.querySelectorAll("svg .bin").length,
  note: document.querySelector("p").textContent,
  cut: [...document.querySelectorAll("svg > text")].filter(text => {{
    const [inner, outer] = [text, text.parentNode].map(node => node.getBoundingClientRect());
    return inner.left < outer.left || inner.right > outer.right || inner.bottom > outer.bottom;
  }}).length,
}})</script>"""


def browse(page, *flags):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    call = [CHROMIUM, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", *quiet]
    call.append("--host-resolver-rules=MAP * ~NOTFOUND")  # offline
    if os.geteuid() == 0:
        call.append("--no-sandbox")
    call += [f"--user-data-dir={page.parent / 'profile'}", *flags, page.as_uri()]
    return subprocess.run(call, capture_output=True, text=True, timeout=120, check=True).stdout


def hostile_result():
    return made_result(
        name=HOSTILE, warnings=(replace(made_result().warnings[0], message=HOSTILE),)
    )


def test_the_page_paints_and_refers_to_nothing_else(tmp_path):
    page, picture, result = tmp_path / "page.html", tmp_path / "page.png", hostile_result()
    write_plot(page, result, made_check(result))
    browse(page, "--window-size=900,700", f"--screenshot={picture}")
    pixels = imread(picture)[..., :3]
    for colour, least in [(BOUND_COLOUR, 500), (REFUTED_COLOUR, 5)]:
        assert (abs(pixels - to_rgb(colour)).max(axis=-1) < 0.02).sum() > least
    assert not re.search(r'<(script|img|link)|(href|src)="|url\(', page.read_text(encoding="utf-8"))


def test_in_a_notebook_names_and_messages_stay_text(tmp_path):
    page = tmp_path / "notebook.html"
    page.write_text(NOTEBOOK.format(hostile_result()._repr_html_()), encoding="utf-8")
    seen = json.loads(unescape(re.search("<pre>(.*)</pre>", browse(page, "--dump-dom"))[1]))
    note = f"Line 3: {HOSTILE[:-1]}\ufffd"
    assert seen == {"title": "calm", "foreign": 0, "bins": 4, "note": note, "cut": 0}
