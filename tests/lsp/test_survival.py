"""No input and no dying worker ends the server, and no worker outlives it."""

import asyncio
import random

import pytest
from lsprotocol import types

from lsp.editor import ENDLESS, EXAMPLES, is_alive, until

EVERYTHING = types.Range(types.Position(0, 0), types.Position(10**6, 0))


async def ask_everything(model, position):
    """Any failure of a handler raises here."""
    context = types.ReferenceContext(include_declaration=True)
    await asyncio.gather(
        model.ask(types.TEXT_DOCUMENT_HOVER, position),
        model.ask(types.TEXT_DOCUMENT_COMPLETION, position),
        model.ask(types.TEXT_DOCUMENT_REFERENCES, position, context=context),
        model.ask(types.TEXT_DOCUMENT_INLAY_HINT, range=EVERYTHING),
        model.ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL),
        model.ask(types.TEXT_DOCUMENT_CODE_LENS),
    )


@pytest.mark.parametrize(
    "text",
    ["\0\1\2", "(" * 20_000, "1e999999999", "\ud800 + 1", "(* open", "let let let", "\\x. x x"],
    ids=lambda text: ascii(text[:12]),
)
async def test_text_that_is_no_model_gets_an_error(editor, text):
    model = editor.open(text)
    await ask_everything(model, types.Position(0, 1))
    assert types.DiagnosticSeverity.Error in [e.severity for e in await model.first_diagnostics()]


async def test_every_request_is_answered_on_damaged_examples(editor):
    editor.configure(timeBudget=0)
    rng, model = random.Random(4), editor.open("")
    for path in sorted(EXAMPLES.glob("*.spcf")):
        lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
        text = "\n".join(lines)
        for _ in range(4):
            cut = rng.randrange(len(text))
            model.edit(text[:cut] + text[cut + rng.choice([1, 5, 20, len(text)]) :])
            await ask_everything(model, model.at(text[:cut] + "‸"))
    model.edit("let x = sample in x")
    assert "`[0, 1]`" in await model.hover("x =")


async def test_a_model_that_is_not_open_has_no_answers(editor):
    model = editor.open("let x = 1 in x")
    model.close()
    assert await model.hover("x =") is None


async def test_a_killed_worker_is_reported_and_replaced(editor):
    model = editor.open(ENDLESS)
    await model.tightening()
    (worker,) = editor.workers()
    worker.kill()
    (found,) = await model.final_diagnostics()
    assert (found.code, found.severity) == ("worker", types.DiagnosticSeverity.Warning)
    model.edit("sample")
    assert await model.final_diagnostics() == []
    assert "gap" in await model.lens()


@pytest.mark.parametrize("ending", ["shutdown", "closed input", "killed"])
async def test_no_worker_outlives_the_server(new_editor, ending):
    await new_editor.begin(timeBudget=600)
    await new_editor.open(ENDLESS).tightening()
    (worker,) = new_editor.workers()
    if ending == "shutdown":
        await new_editor.shutdown_session()
    elif ending == "closed input":
        new_editor._server.stdin.close()
    else:
        new_editor.process.kill()
    await until(lambda: not is_alive(worker))
    assert (await new_editor._server.wait() == 0) == (ending == "shutdown")
