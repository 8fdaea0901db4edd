from lsprotocol import types

MODEL = """let rate = 2 in
let x = sample uniform(0, 3) in
let free = sample normal(0, 1) in
let low, high = (|x - 4, sample exponential(rate)|) in
let double y = y + y in
double x
"""


async def hints(model, first_line, end_line):
    visible = types.Range(types.Position(first_line, 0), types.Position(end_line, 0))
    found = await model.ask(types.TEXT_DOCUMENT_INLAY_HINT, range=visible)
    return [(hint.position, hint.label) for hint in found]


async def test_ranges_stand_beside_the_names_that_they_say_something_about(editor):
    model = editor.open(MODEL)
    assert await hints(model, 0, 99) == [
        (model.at("let x‸"), "∈ [0, 3]"),
        (model.at("low‸"), "∈ [-4, -1]"),
        (model.at("high‸"), "∈ [0, inf)"),
        (model.at("double y‸"), "∈ [0, 3]"),
    ]


async def test_only_the_lines_asked_for_are_hinted(editor):
    model = editor.open(MODEL)
    assert await hints(model, 1, 3) == [(model.at("let x‸"), "∈ [0, 3]")]
