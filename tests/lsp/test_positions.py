import pytest
from lsprotocol import types

LINES = ["(* 🎲 \f \u2028 é *) let 𝜇1 = sample in", "let σ = 𝜇1 in (* 🎲🎲 *) σ + 𝜇1 + größe"]


async def check_places(model):
    assert model.marks(await model.first_diagnostics()) == [("error", "größe")]
    hover = await model.ask(types.TEXT_DOCUMENT_HOVER, "𝜇‸1 + g")
    assert (hover.range.start, model.under(hover.range)) == (model.at("𝜇1 + g"), "𝜇1")
    found = await model.ask(types.TEXT_DOCUMENT_DEFINITION, "𝜇1 + g")
    assert found.range == types.Range(model.at("𝜇1 ="), model.at("𝜇1‸ ="))


@pytest.mark.parametrize("start", ["", "\ufeff"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
async def test_columns_count_utf16_units(editor, start, line_end):
    await check_places(editor.open(start + line_end.join(LINES)))


async def test_columns_count_bytes_for_neovim(new_editor):
    await new_editor.begin("neovim@v0.11", timeBudget=0)
    assert new_editor.encoding == "utf-8"
    await check_places(new_editor.open("\n".join(LINES)))


async def test_a_position_past_the_end_stands_for_the_end(editor):
    model = editor.open("let a = 1 in let b = a\nin b")
    assert "a : real" in await model.hover(types.Position(0, 999))
    assert "b : real" in await model.hover(types.Position(999, 0))
