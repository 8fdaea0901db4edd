from xml.etree import ElementTree

from lsp.editor import until


async def test_the_plot_follows_the_model(editor):
    model = editor.open("# discretization 0 1 0.25\nsample")
    await model.settled()
    assert editor.nudges[model.uri] == 0
    plot = await model.plot()
    assert plot.summary == await model.lens()
    assert plot.svg.count('class="bin"') == 4

    model.edit("# discretization 0 1 0.5\nsample")
    assert (await model.plot()).svg is None
    await until(lambda: editor.nudges[model.uri])
    await model.settled()
    assert (await model.plot()).svg.count('class="bin"') == 2


async def test_a_models_name_stays_text(editor):
    model = editor.open("sample", "untitled:%3Cb%3E%26.spcf")
    await model.settled()
    assert "<b>&.spcf" in ElementTree.fromstring((await model.plot()).svg).itertext()
