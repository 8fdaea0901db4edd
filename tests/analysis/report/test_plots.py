import math
import xml.etree.ElementTree as ElementTree

import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from made_results import HOSTILE, made_check, made_result
from surebound.errors import UsageError
from surebound.report.chart import BOUND_COLOUR, REFUTED_COLOUR, unnormalised_chart
from surebound.report.plots import write_plot
from surebound.report.svg import chart_svg, posterior_svg
from surebound.result import Bin, Bounds


def bins_of(svg):
    return ElementTree.fromstring(svg).findall("{*}g")


def test_bands_are_to_scale():
    bins = [group.findall("{*}rect") for group in bins_of(posterior_svg(made_result()))]
    certain, band = ([float(rects[part].get("height")) for rects in bins] for part in (1, 2))
    unit = certain[1] / 0.5
    assert [height / unit for height in certain] == pytest.approx([0.07156, 0.5, 0.3, 0], abs=1e-4)
    assert [height / unit for height in band] == pytest.approx([0, 0, 0.13, 0], abs=1e-4)


def test_refuted_bins_are_marked():
    result = made_result()
    classes = [group.get("class") for group in bins_of(posterior_svg(result, made_check(result)))]
    assert classes == ["bin", "bin refuted", "bin", "bin"]


def test_svg_suits_a_strict_policy_whatever_the_name():
    root = ElementTree.fromstring(posterior_svg(made_result(name=HOSTILE + "\udcff")))
    tags = {element.tag.partition("}")[2] for element in root.iter()}
    assert tags == {"svg", "text", "path", "g", "title", "rect"}
    assert not any("style" in element.attrib for element in root.iter())


@pytest.mark.parametrize(
    "only",
    [Bin(0.0, 1.0, 0.0, 0.0), Bin(-1.7e308, 1.7e308, 0.0, 5e-324), Bin(1e20, 1e20, 1.0, 1.0)],
)
def test_extreme_charts_have_finite_coordinates(only):
    result = made_result(bins=(only,), log_masses=(Bounds(5000.0, math.inf),) * 2)
    for svg in (posterior_svg(result), chart_svg(unnormalised_chart(result))):
        for rect in bins_of(svg)[0].findall("{*}rect"):
            assert all(0 <= float(rect.get(key)) <= 760 for key in ("x", "y", "width", "height"))


def test_png_shows_bounds_and_refutation(tmp_path):
    result = made_result(name=HOSTILE + "平均")
    write_plot(tmp_path / "plot.PNG", result, made_check(result))
    pixels = imread(tmp_path / "plot.PNG")[..., :3]
    for colour, least in [(BOUND_COLOUR, 2000), (REFUTED_COLOUR, 30)]:
        assert (abs(pixels - to_rgb(colour)).max(axis=-1) < 0.01).sum() > least


@pytest.mark.parametrize(
    ("name", "start"), [("p.pdf", b"%PDF"), ("p.svg", b"<svg"), ("p.html", b"<!DOCTYPE html>")]
)
def test_the_name_chooses_the_format(tmp_path, name, start):
    made_result().plot(tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_other_formats_are_refused(tmp_path):
    with pytest.raises(UsageError, match=r"\.png, \.svg, \.pdf or \.html"):
        made_result().plot(tmp_path / "plot.jpg")
