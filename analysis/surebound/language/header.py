"""The settings in the comments before a model's first token."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any, get_args

from flint import fmpq

from surebound.language.findings import Findings, closest, quote
from surebound.language.grammar import Token, span_of
from surebound.language.model import Method, Settings
from surebound.language.numbers import MINUS_SIGNS, exact
from surebound.limits import MAX_BINS
from surebound.source import Span

# Each setting with the values that it takes.
SETTING_FORMS = {
    "discretization": "LEFT RIGHT STEP",
    "method": "auto|polytopes|boxes",
    "depth": "N",
    "splits": "N",
    "epsilonScore": "X",
    "epsilonVar": "X",
    "outputSplitProgress": "N",
    "outputCurrentPath": "N",
    "outputCurrentArea": "N",
}
_FIELDS = {
    "discretization": "bins",
    "method": "method",
    "depth": "depth",
    "splits": "splits",
    "epsilonScore": "epsilon_score",
    "epsilonVar": "epsilon_var",
}
_METHODS = get_args(Method)
_LONGEST_SETTING = 4_000
_LARGEST = fmpq(10**300)  # these numbers end up in floats

# A name of up to three words, as in `epsilon score`, and whatever follows it.
_LINE = re.compile(r"\s*([^\W\d_]+(?:[\s_-][^\W\d_]+){0,2})\s*[:=]?\s*(.*)")
_METHOD_LINE = re.compile(
    r"([^\W\d_]{4,8}?)(?: ?[ :=] ?([^\W\d_]+)|(auto|polytopes|boxes))\.?", re.IGNORECASE
)
_FLAG_LINE = re.compile(r"#\s*(tolerance|timeout|jobs)[\s:=]+[\d.][-\d.e]*\s*", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{2,}")
_REMARK = re.compile(r"(?<=\S)\s*(?:\(\*|//|--|\s\((?![-+.\d])).*")
_NUMBER = re.compile(r"[-+]?\.?\d[-+.,_/\deE]*")
_THOUSANDS = re.compile(r"\d{1,3}([,_\s]\d{3})+")


@dataclass(frozen=True)
class _Attempt:
    """A comment that is a setting, or is meant to be one."""

    name: str
    written_name: str
    values: str


class _UnreadableError(Exception):
    """Values of the wrong form. The line may be a remark, so it only earns a warning."""


def read_settings(comments: list[Token], first_token: int, findings: Findings) -> Settings:
    settings = Settings()
    seen: dict[str, Any] = {}
    for comment in comments:
        span = span_of(comment)
        if comment.start < first_token and (flag := _FLAG_LINE.fullmatch(comment.text)):
            message = f"this line is ignored: it is no setting, but the option --{flag[1].lower()}"
            findings.warn(span, "setting", message)
        for attempt in _attempts(comment.text):
            if comment.start > first_token:
                _warn_if_late(attempt, span, findings)
                continue
            value = _value(attempt, span, findings)
            if value is not None and attempt.name in _FIELDS:
                if seen.setdefault(attempt.name, value) != value:
                    message = f"`{attempt.name}` is set twice; the last line counts"
                    findings.warn(span, "setting", message)
                settings = replace(settings, **{_FIELDS[attempt.name]: value})
    return settings


def _attempts(comment: str) -> list[_Attempt]:
    """A further `#` on a setting's line starts a remark, or another setting."""
    attempts = []
    for piece in comment[1:_LONGEST_SETTING].translate(MINUS_SIGNS).split("#"):
        attempt = _attempt(_REMARK.sub("", " ".join(piece.split()), count=1))
        if attempt is None:
            break
        attempts.append(attempt)
    return attempts


def _attempt(text: str) -> _Attempt | None:
    if found := _METHOD_LINE.fullmatch(text):
        written, value = found[1], found[2] or found[3]
        if written.lower() == "method" or (
            _meant(written) == "method" and closest(value, _METHODS)
        ):
            return _Attempt("method", written, value)
    if not (found := _LINE.fullmatch(text)):
        return None
    written, values = found.groups()
    first, *others = written.split()
    if _NUMBER.match(values.lstrip("([")) or not (values or others):
        name = _meant(written)
        words = len(_WORD.findall(values))
        is_exact = name is not None and name.lower() == written.lower()
        # A number among words is prose, as in `depth 3 is all that we need`.
        if name and (words < 3 if is_exact else values and not words):
            return _Attempt(name, written, values)
    rest = text[len(first) :].strip()
    if first.lower() == "method" and others and others[0].lower() in _METHODS:
        return _Attempt("method", first, rest)
    if _meant(first) == "discretization" and len(_NUMBER.findall(rest)) >= 3:
        return _Attempt("discretization", first, rest)
    return None


def _meant(written: str) -> str | None:
    squeezed = re.sub(r"[\s_-]", "", written).lower()
    return "discretization" if squeezed == "bins" else closest(squeezed, SETTING_FORMS, 0.75)


def _warn_if_late(attempt: _Attempt, span: Span, findings: Findings) -> None:
    try:
        _read(attempt, [])
    except (_UnreadableError, ValueError):
        return
    if attempt.written_name.lower() == attempt.name.lower():
        message = "this setting is ignored: settings go before the model's first token"
        findings.warn(span, "setting", message)


def _value(attempt: _Attempt, span: Span, findings: Findings) -> Any:
    """The value of a setting, or None. Every guess and every refusal is reported."""
    form = f"`# {attempt.name} {SETTING_FORMS[attempt.name]}`"
    guesses: list[str] = []
    is_exact = attempt.written_name.lower() == attempt.name.lower()
    if not is_exact:
        guesses.append(f"{quote(attempt.written_name)} is read as `{attempt.name}`")
    try:
        value = _read(attempt, guesses)
    except _UnreadableError:
        findings.warn(span, "setting", f"this line is ignored: the setting is written {form}")
        return None
    except ValueError as error:
        if is_exact:
            findings.error(span, f"in {form}, {error}")
        else:
            findings.warn(span, "setting", f"this line is ignored: in {form}, {error}")
        return None
    if guesses:
        findings.warn(span, "setting", "; ".join(guesses))
    return value


def _read(attempt: _Attempt, guesses: list[str]) -> Any:
    form = SETTING_FORMS[attempt.name]
    if attempt.name == "method":
        return _method(attempt.values, guesses)
    if attempt.name == "discretization":
        return _bins(*_numbers(attempt.values, 3, guesses))
    if form == "N":
        return _count(attempt)
    (number,) = _numbers(attempt.values, 1, guesses)
    if attempt.written_name.lower() == "epsilon":  # which of the two?
        raise _UnreadableError
    if not 1 / _LARGEST <= number <= _LARGEST:
        raise ValueError("X must be above 0, between 1e-300 and 1e300")
    return int(number.p) / int(number.q)


def _method(written: str, guesses: list[str]) -> str:
    method = closest(written, _METHODS) if written.isalpha() else None
    if method is None:
        raise _UnreadableError
    if method != written.lower():
        guesses.append(f"{quote(written)} is read as `{method}`")
    return method


def _bins(left: fmpq, right: fmpq, step: fmpq) -> tuple[fmpq, fmpq, fmpq]:
    if max(-left, right, step) > _LARGEST:
        raise ValueError("the numbers must lie between -1e300 and 1e300")
    if left >= right:
        raise ValueError("LEFT must be below RIGHT")
    if step <= 0:
        raise ValueError("STEP must be above 0")
    if right - left > step * MAX_BINS:
        raise ValueError(f"STEP must give at most {MAX_BINS:,} bins")
    return left, right, step


def _count(attempt: _Attempt) -> int:
    written = attempt.values
    if _THOUSANDS.fullmatch(written):
        written = re.sub(r"\D", "", written)
    if re.search(r",|\.\d{3}$", written):  # 10.000 is ten thousand in much of the world
        raise _UnreadableError
    (number,) = _numbers(written, 1, [])
    if number.q != 1:
        raise _UnreadableError
    least = 1 if attempt.name == "splits" else 0
    if attempt.name in _FIELDS and number < least:
        raise ValueError(f"N must be at least {least}")
    return int(number.p)


def _numbers(written: str, count: int, guesses: list[str]) -> list[fmpq]:
    words = re.split(r"\s*;\s*|,?\s+", written.strip("()[],; "))
    if len(words) == 1 and words[0].count(",") == count - 1:
        words = words[0].split(",")
    if len(words) != count or not all(_NUMBER.fullmatch(word) for word in words):
        raise _UnreadableError
    numbers = []
    for word in words:
        decimal = word.replace(",", ".")
        if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+|/\d+)?", decimal, re.ASCII):
            raise _UnreadableError
        if decimal != word:
            guesses.append(f"{quote(word)} is read as {quote(decimal)}")
        numbers.append(exact(decimal))
    return numbers
