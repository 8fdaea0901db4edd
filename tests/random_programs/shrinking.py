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
    """With one node replaced by a constant or by a node below it; the shortest first."""
    found = set()
    for node in syntax.walk(surebound.parse(text).program):
        parts = [part for part in syntax.walk(node) if not isinstance(part, syntax.Binder)]
        pieces = [text[part.span.start : part.span.end] for part in parts]
        for piece in ["0", "1", *pieces, *(f"({piece})" for piece in pieces)]:
            found.add(text[: node.span.start] + piece + text[node.span.end :])
    shorter = sorted(each for each in found if len(each) < len(text))
    return sorted(shorter, key=len)


def is_valid(text):
    try:
        return surebound.parse(text).settings.bins is not None
    except surebound.ModelError:
        return False
