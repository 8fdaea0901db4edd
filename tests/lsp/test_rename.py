import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException


async def renamed(model, place, name):
    answer = await model.ask(types.TEXT_DOCUMENT_RENAME, place, new_name=name)
    text = model.text
    for edit in sorted(answer.changes[model.uri], key=lambda edit: edit.range.start, reverse=True):
        start, end = model.offset(edit.range.start), model.offset(edit.range.end)
        text = text[:start] + edit.new_text + text[end:]
    return text


async def test_only_the_one_variable_is_renamed(editor):
    model = editor.open("let x = 1 in (λx. x) x + x # x")
    assert await renamed(model, "x =", "μ'") == "let μ' = 1 in (λx. x) μ' + μ' # x"
    assert await renamed(model, "x)", "y") == "let x = 1 in (λy. y) x + x # x"


async def test_data_is_renamed_in_the_header_too(editor):
    model = editor.open("# data xs=absent.csv\nlet ys = xs in 1")
    assert await renamed(model, "xs in", "zs") == "# data zs=absent.csv\nlet ys = zs in 1"


@pytest.mark.parametrize(
    ("place", "name", "reason"),
    [
        ("a =", "b", "already means something else"),
        ("b =", "a", "already means something else"),
        ("a =", "sqrt", "already means something else"),
        ("a =", "then", "cannot be a name"),
        ("a =", "two words", "cannot be a name"),
        ("a =", "", "cannot be a name"),
        ("sq‸rt", "root", "only a name that the model binds"),
    ],
)
async def test_a_rename_that_would_change_the_meaning_is_refused(editor, place, name, reason):
    model = editor.open("let a = 1 in let b = 2 in sqrt(a + b)")
    with pytest.raises(JsonRpcException, match=reason):
        await renamed(model, place, name)


async def test_only_variables_are_offered_for_renaming(editor):
    model = editor.open("let speed = 1 in sqrt(speed)")
    assert model.under(await model.ask(types.TEXT_DOCUMENT_PREPARE_RENAME, "spe‸ed)")) == "speed"
    assert await model.ask(types.TEXT_DOCUMENT_PREPARE_RENAME, "sq‸rt") is None
