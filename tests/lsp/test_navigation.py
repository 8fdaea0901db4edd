from lsprotocol import types

MODEL = """let x = 1 in
letrec f n = if n then x else f (n - 1) in
let x = x + 1 in
f x + sqrt(2)
"""


async def definition(model, place):
    found = await model.ask(types.TEXT_DOCUMENT_DEFINITION, place)
    return found and found.range.start


async def references(model, place, declaration):
    context = types.ReferenceContext(include_declaration=declaration)
    found = await model.ask(types.TEXT_DOCUMENT_REFERENCES, place, context=context)
    assert {each.uri for each in found} == {model.uri}
    return [each.range.start for each in found]


async def test_a_name_leads_to_the_binding_in_scope(editor):
    model = editor.open(MODEL)
    assert await definition(model, "x + 1") == model.at("x = 1")
    assert await definition(model, "f x‸ +") == model.at("x = x")
    assert await definition(model, "f (n") == model.at("f n")
    assert await definition(model, "sq‸rt") is None


async def test_references_stop_at_a_new_binding_of_the_name(editor):
    model = editor.open(MODEL)
    uses = [model.at("x else"), model.at("x + 1")]
    assert await references(model, "x else", True) == [model.at("x = 1"), *uses]
    assert await references(model, "x = 1", False) == uses


async def test_a_recursive_function_is_one_name_inside_and_out(editor):
    model = editor.open(MODEL)
    places = [model.at(place) for place in ("f n", "f (n", "f x")]
    assert await references(model, "f x", True) == places
    highlights = await model.ask(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT, "f x")
    assert [each.range.start for each in highlights] == places
