from lsprotocol import types

Kind = types.SymbolKind


def outline(symbols):
    return [(each.name, each.kind, each.detail, outline(each.children)) for each in symbols]


async def test_definitions_nest_and_chains_stay_flat(editor):
    model = editor.open(
        "let a, b = (|1, [2]|) in\n"
        "letrec f n =\n  let step = sample in n + step\nin\n"
        "let c = f a in c"
    )
    symbols = await model.ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    assert outline(symbols) == [
        ("a", Kind.Variable, "real", []),
        ("b", Kind.Variable, "[real]", []),
        ("f", Kind.Function, "real -> real", [("step", Kind.Variable, "real", [])]),
        ("c", Kind.Variable, "real", []),
    ]
    assert model.under(symbols[2].range) == "letrec f n =\n  let step = sample in n + step"
    assert model.under(symbols[2].selection_range) == "f"


async def test_deep_definitions_are_all_listed(editor):
    model = editor.open("let x = " * 600 + "1" + " in x" * 600)

    def count(symbols):
        return sum(1 + count(each.children) for each in symbols)

    assert count(await model.ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)) == 600
