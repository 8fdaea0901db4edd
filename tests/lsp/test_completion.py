import pytest
from lsprotocol import types

from surebound.builtins import DISTRIBUTIONS


async def complete(editor, marked):
    model = editor.open(marked.replace("‸", ""))
    return {item.label: item for item in await model.ask(types.TEXT_DOCUMENT_COMPLETION, marked)}


@pytest.mark.parametrize(
    ("marked", "names"),
    [
        ("let a = 1 in let b = 2 in ‸", ["b", "a"]),
        ("let a = 1 in let b = ‸ in b", ["a"]),
        ("let alpha = 1 in let b = al‸", ["alpha"]),
        ("let a = (let hidden = 1 in hidden) in\n\n‸", ["a"]),
        ("let f x y = ‸", ["y", "x"]),
        ("letrec f x = 1 + ‸ in f 1", ["x", "f"]),
        ("let f x = x in f (‸)", ["f"]),
        ("let a, b = (|1, 2|) in a + ‸", ["b", "a"]),
        ("match [1] | [] -> ‸ | [h | t] -> h", []),
        ("match [1] | [] -> 0 | [h | t] -> ‸", ["t", "h"]),
        ("let a = 1 in let a = [2] in ‸", ["a"]),
        ("‸", []),
    ],
)
async def test_the_names_in_scope_come_nearest_first(editor, marked, names):
    items = await complete(editor, marked)
    ranked = sorted((item.sort_text, name) for name, item in items.items() if item.sort_text)
    assert [name for _, name in ranked] == names
    assert {"sqrt", "observe"} <= set(items)


@pytest.mark.parametrize("marked", ["sample ‸", "1 + sample nor‸", "observe 1 from ‸"])
async def test_distributions_follow_sample_and_from(editor, marked):
    items = await complete(editor, marked)
    assert set(items) == set(DISTRIBUTIONS)
    assert items["normal"].detail == "normal(mean, sd)"
    assert items["normal"].insert_text == "normal(${1:mean}, ${2:sd})"


async def test_a_binding_hides_the_built_in_of_its_name(editor):
    assert (await complete(editor, "let max = [1] in ‸"))["max"].detail == "[real]"


async def test_settings_are_offered_in_the_header_only(editor):
    items = await complete(editor, "# dis‸\nsample")
    assert items["discretization"].detail == "# discretization LEFT RIGHT STEP"
    assert await complete(editor, "sample # dis‸") == {}
