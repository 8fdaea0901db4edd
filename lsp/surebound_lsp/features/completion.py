"""What can be written at the cursor: names in scope, built-ins, keywords or settings."""

from __future__ import annotations

from lsprotocol import types
from lsprotocol.types import CompletionItem, CompletionItemKind

from surebound.builtins import DISTRIBUTIONS, FUNCTIONS, Distribution, Function
from surebound.language.grammar import Token
from surebound.language.header import SETTING_FORMS
from surebound_lsp.features.names import in_scope
from surebound_lsp.features.vocabulary import KEYWORDS, explanation, signature
from surebound_lsp.snapshot import Snapshot


def completions(
    snapshot: Snapshot, position: types.Position, *, snippets: bool
) -> list[CompletionItem]:
    offset = snapshot.positions.offset(position)
    before = snapshot.token_from(offset - 1)
    if any(comment.start < offset <= comment.end for comment in snapshot.comments):
        return [] if before else _settings()
    if before and offset <= before.end and before.text[0].isidentifier():
        before = snapshot.token_from(before.start - 1)  # the word being typed is no context
    binders = in_scope(snapshot, before.start if before else offset)
    bound = {binder.name for binder in binders}
    if _expects_distribution(before, bound):
        return [_built_in(each, snippets) for each in DISTRIBUTIONS.values()]
    variables = [
        CompletionItem(
            binder.name,
            kind=CompletionItemKind.Function
            if snapshot.is_function(binder)
            else CompletionItemKind.Variable,
            detail=snapshot.simple_type(binder),
            sort_text=f"{rank:06}",
        )
        for rank, binder in enumerate(binders)
    ]
    others = [_built_in(each, snippets) for each in FUNCTIONS.values()]
    others += [CompletionItem(word, kind=CompletionItemKind.Keyword) for word in KEYWORDS]
    return variables + [item for item in others if item.label not in bound]


def _expects_distribution(before: Token | None, bound: set[str]) -> bool:
    return before is not None and before.text in {"sample", "from"} - bound


def _built_in(built_in: Function | Distribution, snippets: bool) -> CompletionItem:
    item = CompletionItem(
        built_in.name,
        kind=CompletionItemKind.Function,
        detail=signature(built_in),
        documentation=explanation(built_in),
    )
    if snippets:
        places = (f"${{{count}:{name}}}" for count, name in enumerate(built_in.parameters, 1))
        item.insert_text = f"{built_in.name}({', '.join(places)})"
        item.insert_text_format = types.InsertTextFormat.Snippet
    return item


def _settings() -> list[CompletionItem]:
    forms = {**SETTING_FORMS, "data": "NAME=FILE:COLUMN"}
    return [
        CompletionItem(name, kind=CompletionItemKind.Property, detail=f"# {name} {form}")
        for name, form in forms.items()
        if not name.startswith("output")  # these have no effect
    ]
