"""A smaller program that fails in the same way."""

import time
from dataclasses import replace

import surebound
from surebound.language import syntax


def shrink(program, still_fails, seconds):
    deadline = time.monotonic() + seconds
    tried = set()
    while True:
        for text in smaller_texts(program.text):
            if time.monotonic() > deadline:
                return program
            if text not in tried and is_valid(text) and still_fails(replace(program, text=text)):
                program = replace(program, text=text)
                break
            tried.add(text)
        else:
            return program


def smaller_texts(text):
    """With one node replaced by a constant or by one of its children; the shortest first."""
    found = set()
    for node in syntax.walk(surebound.parse(text).program):
        before, after = text[: node.span.start], text[node.span.end :]
        is_bracketed = not after.strip() or (before.endswith("(") and after.startswith(")"))
        parts = [part for part in syntax.children(node) if not isinstance(part, syntax.Binder)]
        for piece in ["0", "1", *(text[part.span.start : part.span.end] for part in parts)]:
            found.add(before + (piece if is_bracketed or piece.isalnum() else f"({piece})") + after)
    return sorted(sorted(each for each in found if len(each) < len(text)), key=len)


def is_valid(text):
    try:
        return surebound.parse(text).settings.bins is not None
    except surebound.ModelError:
        return False
