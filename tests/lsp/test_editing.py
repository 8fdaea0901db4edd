"""Edits in quick succession, cancellation, progress and settings."""

import asyncio

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcRequestCancelled

from lsp.editor import ENDLESS, intervals, is_alive, until


def evidence_contains(title, truth):
    ((lower, upper),) = intervals(title)
    return truth - 1e-3 < lower <= truth <= upper < truth + 1e-3


async def test_only_the_last_of_quick_edits_is_analysed(editor):
    editor.progress_reports.clear()
    model = editor.open("score(1)")
    for factor in range(2, 31):
        model.edit(f"score({factor})" if factor % 2 == 0 else "score(")
    assert evidence_contains(await model.settled(), 30)
    assert len(editor.progress_reports) == 1
    versions = [each.version for each in editor.published[model.uri]]
    assert versions == sorted(versions)
    assert not model.publications()[-1].diagnostics


async def test_a_request_is_answered_for_the_text_that_it_was_about(editor):
    model = editor.open("let a = 1 in 0")
    params = types.HoverParams(model.id, model.at("a ="))
    asked = editor.protocol.send_request(types.TEXT_DOCUMENT_HOVER, params)
    model.edit("let b = 2 in 0")
    assert "a : real" in (await asyncio.wrap_future(asked)).contents.value
    assert "b : real" in await model.hover("b =")


async def test_a_cancelled_request_spoils_no_other(editor):
    model = editor.open("let a = sample in " + "let b = a + a in " * 1000 + "b")
    params = types.HoverParams(model.id, model.at("a ="))
    asked = editor.protocol.send_request(types.TEXT_DOCUMENT_HOVER, params, msg_id="dropped")
    editor.cancel_request(types.CancelParams("dropped"))
    with pytest.raises(JsonRpcRequestCancelled):
        await asyncio.wrap_future(asked)
    assert "a number in `[0, 2]`" in await model.hover("b =")


async def test_an_edit_ends_the_analysis_and_takes_its_bounds_away(editor):
    model = editor.open(ENDLESS)
    await model.tightening()
    assert "a number in `[0, 1]`" in await model.hover("a =")
    (worker,) = editor.workers()
    model.edit("score(3); 1")
    assert await model.lens() == "computing bounds…"
    assert "Z ∈" not in await model.hover("1")
    await until(lambda: not is_alive(worker))
    assert evidence_contains(await model.settled(), 3)


async def test_progress_is_reported_and_cancelling_keeps_the_bounds_so_far(editor):
    editor.progress_reports.clear()
    model = editor.open(ENDLESS)
    await model.tightening()
    (worker,) = editor.workers()
    ((token, reports),) = editor.progress_reports.items()
    editor.window_work_done_progress_cancel(types.WorkDoneProgressCancelParams(token))
    assert (await model.settled()).endswith("(stopped)")
    await until(lambda: reports[-1].kind == "end" and not is_alive(worker))
    assert reports[0].cancellable and reports[0].title.startswith("Bounding model-")
    assert "gap" in reports[1].message


async def test_each_open_model_gets_its_own_bounds(editor):
    first, second = editor.open("score(2)"), editor.open("score(5)")
    assert evidence_contains(await second.settled(), 5)
    assert evidence_contains(await first.settled(), 2)


async def test_a_budget_of_zero_leaves_types_and_no_bounds(editor):
    editor.configure(timeBudget=0)
    model = editor.open("let x = sample in x")
    assert await model.settled() == "bounds were not computed"
    assert "`[0, 1]`" in await model.hover("x =")
    editor.configure(timeBudget=30)
    assert "gap" in await model.settled()


async def test_the_tolerance_decides_when_the_analysis_ends(editor):
    model = editor.open("# discretization 0 1 0.5\nsample normal(0, 1)")
    assert "stopped" not in await model.settled()
    editor.configure(tolerance=1e-300, timeBudget=0.5)
    assert "stopped" in await model.settled()


async def test_a_senseless_setting_is_reported_and_ignored(editor):
    editor.configure(tolerance=-1, timeBudget="soon")
    assert evidence_contains(await editor.open("score(2)").settled(), 2)
    assert [each.message.split()[0] for each in editor.messages] == [
        "surebound.tolerance",
        "surebound.timeBudget",
    ]
    editor.messages.clear()
