import re

from lsprotocol import types

from lsp.editor import ENDLESS, intervals, until


def gap(title):
    return float(re.search(r"gap (\S+)", title)[1])


async def test_the_lens_stands_above_the_program_with_paths_evidence_and_gap(editor):
    model = editor.open("# A remark\n\nlet x = sample in\ncondition(x < 0.25); x")
    title = await model.settled()
    start = types.Position(2, 0)
    (lens,) = await model.ask(types.TEXT_DOCUMENT_CODE_LENS)
    assert lens.range == types.Range(start, start)
    assert (lens.command.command, *lens.command.arguments) == ("surebound.showPosterior", model.uri)
    assert re.match(r"paths: 1 complete, \d+ pruned, 0 open · Z ∈ ", title)
    ((lower, upper),) = intervals(title)
    assert 0.2499 < lower <= 0.25 <= upper < 0.2501
    assert gap(title) <= 1e-4


async def test_the_lens_follows_the_bounds_as_they_tighten(editor):
    editor.progress_reports.clear()
    editor.nudges.clear()
    model = editor.open(ENDLESS)
    await model.tightening()
    (reports,) = editor.progress_reports.values()
    await until(lambda: gap(reports[-1].message) < gap(reports[1].message))
    assert gap(await model.tightening()) < gap(reports[1].message)
    assert editor.nudges["lens"] >= len(reports) - 1


async def test_an_empty_model_has_no_lens(editor):
    assert not await editor.open("# only a remark\n").ask(types.TEXT_DOCUMENT_CODE_LENS)
