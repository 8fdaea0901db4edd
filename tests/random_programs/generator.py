"""Seeded random programs, as text."""

import random
from dataclasses import dataclass, field, replace

import surebound

from .concrete import run_once

# Tenths and quarters, so that atoms fall exactly on guards and on the edges of these bins.
CONSTANTS = ["0", "0", "1", "1", "2", "3", "0.1", "0.2", "0.3", "0.5", "0.25", "(-1)", "(-0.5)"]
BINS = ["-1 2 0.25", "0 1 0.1", "-2 4 1", "-0.5 1.5 0.5", "0 3 0.4", "0.3 1 0.7"]
COMPARISONS = ["<", "<=", ">", ">=", "<", "<=", ">", ">=", "==", "!="]


@dataclass(frozen=True)
class Program:
    text: str
    weights_are_at_most_one: bool  # only then can a simulation refute a lower bound


@dataclass(frozen=True)
class Scope:
    depth: int
    names: dict = field(default_factory=dict)  # to "real", "function" or "list"

    def of(self, kind):
        return [name for name, its_kind in self.names.items() if its_kind == kind]

    def deeper(self, levels=1):
        return replace(self, depth=self.depth - levels)

    def binding(self, kind, *names):
        return replace(self, names=self.names | dict.fromkeys(names, kind))


def generate(seed):
    """Most candidates with one result or none are passed over, as they test little."""
    rng = random.Random(seed)
    while True:
        writer = Writer(rng)
        header = f"# discretization {rng.choice(BINS)}\n# depth 80\n# splits 2000\n"
        text = f"{header}{writer.program()}\n"
        model = surebound.parse(text)
        results = {run_once(model, rng).value for _ in range(20)} - {None}
        if len(results) > 1 or rng.random() < 0.15:
            return Program(text, writer.is_bounded or not writer.is_conditioned)


class Writer:
    def __init__(self, rng):
        self.rng = rng
        self.count = 0
        # Each program has a character, so that the exact paths of the engine get their turn.
        self.is_discrete = rng.random() < 0.2
        self.is_uniform = rng.random() < 0.35
        self.is_linear = rng.random() < 0.45
        self.is_conditioned = rng.random() < 0.6
        self.is_bounded = rng.random() < 0.7
        self.is_reckless = rng.random() < 0.3  # about domains

    def pick(self, *options):
        """Writes one of the (weight, template) options; a callable template is called."""
        weights, templates = zip(*options, strict=True)
        template = self.rng.choices(templates, weights)[0]
        return template() if callable(template) else template

    def fresh(self, prefix):
        self.count += 1
        return f"{prefix}{self.count}"

    def program(self):
        scope, lines = Scope(2), []
        for _ in range(self.rng.randint(1, 3)):
            name = self.fresh("x")
            write = self.rng.choice([self.draw, self.draw, self.real, self.recursion])
            lines.append(f"let {name} = {write(scope)} in")
            scope = scope.binding("real", name)
            if self.is_conditioned and self.rng.random() < 0.6:
                lines.append(f"{self.weight(scope)};")
        result = self.pick((1, name), (2, lambda: self.real(scope)))
        return "\n".join([*lines, result])

    def real(self, scope):
        if scope.depth <= 0:
            return self.leaf(scope)
        inner = scope.deeper()
        return self.pick(
            (3, lambda: self.leaf(scope)),
            (2, lambda: self.draw(inner)),
            (5, lambda: self.linear(inner)),
            (0 if self.is_linear else 5, lambda: self.curved(inner)),
            (3, lambda: self.branch(inner, self.real)),
            (1, lambda: self.binding(inner)),
            (1, lambda: f"({self.function(inner)} {self.real(inner)})"),
            (0.5, lambda: self.match(inner)),
            (0.5 * (scope.depth > 1), lambda: self.recursion(inner)),
            (self.is_conditioned, lambda: f"({self.weight(inner)}; {self.real(inner)})"),
            (0.3 * self.is_conditioned, lambda: f"({self.weight(inner)})"),
        )

    def leaf(self, scope):
        names = scope.of("real")
        return self.pick(
            (5 * bool(names), lambda: self.rng.choice(names + names[-2:])),
            (2, self.constant),
            (1, "(sample bernoulli(0.5))" if self.is_discrete else "(sample uniform(0, 1))"),
        )

    def constant(self):
        return self.rng.choice(CONSTANTS)

    def linear(self, scope):
        a, b, c = self.real(scope), self.real(scope), self.constant()
        divisor = self.rng.choice(["2", "3", "10", "(-4)"])
        forms = [f"({a} + {b})", f"({a} - {b})", f"({a} + {c})", f"({c} * {a})"] * 2
        forms += [f"(-{a})", f"({a} / {divisor})", f"abs({a})", f"min({a}, {b})", f"max({a}, {b})"]
        return self.rng.choice(forms)

    def curved(self, scope):
        a, b, positive = self.real(scope), self.real(scope), self.positive(scope)
        exponent = self.rng.choice(["0.5", "1.5", "(-1)", "(-0.5)", b])
        forms = [f"({a} * {b})"] * 3 + [f"({a} / {positive})", f"exp({a})", f"sigmoid({a})"]
        forms += [f"sqrt({positive})", f"log({positive})", f"pdfnormal({a}, {positive}, {b})"]
        forms += [f"pow({a}, {self.rng.randint(0, 3)})", f"pow({positive}, {exponent})"]
        return self.rng.choice(forms)

    def branch(self, scope, write):
        return f"(if {self.guard(scope)} then {write(scope)} else {write(scope)})"

    def guard(self, scope):
        def comparison(right):
            return f"{self.real(scope)} {self.rng.choice(COMPARISONS)} {right}"

        inner, is_compound = scope.deeper(), scope.depth >= 0
        return self.pick(
            (6, lambda: comparison(self.constant())),
            (3, lambda: comparison(self.real(scope))),
            (is_compound, lambda: f"({self.guard(inner)}) and ({self.guard(inner)})"),
            (is_compound, lambda: f"({self.guard(inner)}) or ({self.guard(inner)})"),
            (0.5 * is_compound, lambda: f"not ({self.guard(inner)})"),
        )

    def binding(self, scope):
        a, b = self.fresh("a"), self.fresh("b")
        kind = self.rng.choice(["real", "pair", "function", "list"])
        if kind == "pair":
            return (
                f"(let {a}, {b} = {self.pair(scope)} in {self.real(scope.binding('real', a, b))})"
            )
        inner = scope.binding(kind, a)
        use = {
            "real": lambda: self.real(inner),
            "function": lambda: f"{a} ({a} {self.real(inner)})",
            "list": lambda: self.match(inner),
        }
        return f"(let {a} = {getattr(self, kind)(scope)} in {use[kind]()})"

    def pair(self, scope):
        if scope.depth >= 0 and self.rng.random() < 0.3:
            return self.branch(scope.deeper(), self.pair)
        return f"(|{self.real(scope)}, {self.real(scope)}|)"

    def function(self, scope):
        x, g, names, inner = self.fresh("y"), self.fresh("g"), scope.of("function"), scope.deeper()
        is_compound = scope.depth >= 0
        return self.pick(
            (4, lambda: rf"(\{x}. {self.real(Scope(1, scope.names).binding('real', x))})"),
            (4 * bool(names), lambda: self.rng.choice(names)),
            (is_compound, lambda: self.branch(inner, self.function)),
            (is_compound, lambda: rf"((\{g} {x}. {g} ({g} {x})) {self.function(inner)})"),
        )

    def list(self, scope):
        names, inner, f = scope.of("list"), scope.deeper(), self.fresh("make")
        items = ", ".join(self.leaf(scope) for _ in range(self.rng.randint(0, 3)))
        grown = f"if {self.flip()} then [] else {self.leaf(scope)} :: {f} n"
        return self.pick(
            (4, f"[{items}]"),
            (6 * bool(names), lambda: self.rng.choice(names)),
            (1, f"((fix {f} n. {grown}) 0)"),
            (scope.depth >= 0, lambda: f"({self.real(inner)} :: {self.list(inner)})"),
            (scope.depth >= 0, lambda: self.branch(inner, self.list)),
        )

    def match(self, scope):
        head, tail = self.fresh("h"), self.fresh("t")
        filled = self.real(scope.binding("real", head).binding("list", tail))
        return (
            f"(match {self.list(scope)} | [] -> {self.real(scope)} | [{head} | {tail}] -> {filled})"
        )

    def flip(self):
        p = self.rng.choice(["0.5", "0.6", "0.75", "0.9"])
        return f"sample bernoulli({p}) == 1" if self.is_discrete else f"sample uniform(0, 1) < {p}"

    def recursion(self, scope):
        f, x, n = self.fresh("f"), self.fresh("s"), self.fresh("n")
        outer = Scope(0, scope.names)
        inner = Scope(self.rng.randint(0, 1), scope.names).binding("real", x)
        start, flip, a, b = self.leaf(outer), self.flip(), self.real(inner), self.real(inner)
        weight = f"{self.weight(inner)}; " * (self.is_conditioned and self.rng.random() < 0.4)
        step = self.rng.choice([f"({x} + {b})", f"({x} + {self.draw(outer)})", f"(0.5 * {x})", b])
        limit = f"{x} {self.rng.choice(['>', '>='])} {self.rng.choice(['0.3', '1', '2'])}"
        rise = f"({x} + {self.probability(outer)})"
        forms = [
            f"{x} = if {flip} then {a} else {weight}{f} {step} in {f} {start}",
            f"{x} = if {flip} then {x} else {weight}{a} + {f} {step} in {f} {start}",
            f"{x} = if {flip} then {a} else max({f} {step}, {x}) in {f} {start}",
            f"{x} = if {flip} then {a} else 0.5 * {f} {x} + {f} {step} in {f} {start}",
            f"{x} = if {limit} then {a} else {weight}{f} {rise} in {f} 0",
            f"{x} = if ({limit}) or ({flip}) then 0 else {weight}1 + {f} {step} in {f} {start}",
            f"{x} = if {self.guard(inner)} then {a} else {weight}{f} {step} in {f} {start}",
            f"{n} {x} = if {n} then {x} else {weight}{f} ({n} - 1) {step} in {f} 3 {start}",
            f"{n} {x} = match {n} | [] -> {x} | [h | t] -> {weight}{f} t ({step} + h) "
            f"in {f} {self.list(outer)} {start}",
            rf"{n} = if {flip} then {n} {start} else {f} (\{x}. {n} {step}) in {f} (\{x}. {a})",
        ]
        return f"(letrec {f} {self.rng.choice(forms)})"

    def parameter(self, scope, constants, safe_forms):
        """Mostly a constant; else random, and in its domain unless the program is reckless."""
        return self.pick(
            (6, lambda: self.rng.choice(constants)),
            (3, lambda: self.rng.choice(safe_forms).format(self.real(scope.deeper()))),
            (3 * self.is_reckless, lambda: self.real(scope.deeper())),
        )

    def positive(self, scope):
        return self.parameter(scope, ["0.5", "1", "2", "3", "1.5"], ["(0.5 + abs({}))", "abs({})"])

    def probability(self, scope):
        forms = ["min(1, abs({}))", "max(0.25, min(0.75, {}))"]
        forms += ["sigmoid({})"] * (not self.is_linear)
        return self.parameter(scope, ["0.5", "0.3", "0.75", "0.9", "0.5", "1"], forms)

    def whole(self, scope):
        forms = ["(if {} < 0.5 then 1 else 2)", "(sample uniformint(0, 2))"]
        return self.parameter(scope, ["0", "1", "1", "2", "3"], forms)

    def ends(self, scope):
        left = self.parameter(scope, ["0", "0", "(-1)", "0.1"], ["min({}, 0.25)"])
        return f"{left}, {self.parameter(scope, ['1', '1', '2', '0.3'], ['(0.5 + abs({}))'])}"

    def location(self, scope):
        return self.parameter(scope, CONSTANTS, ["{}"])

    def discrete_distribution(self, scope):
        return self.pick(
            (3, lambda: f"bernoulli({self.probability(scope)})"),
            (2, lambda: f"uniformint({self.rng.randint(-1, 1)}, {self.whole(scope)})"),
            (1, lambda: f"binomial({self.whole(scope)}, {self.probability(scope)})"),
            (1, lambda: f"geometric({self.probability(scope)})"),
            (1, lambda: f"poisson({self.positive(scope)})"),
        )

    def continuous_distribution(self, scope):
        def bell():
            return f"{self.location(scope)}, {self.positive(scope)}"

        return self.pick(
            (50 if self.is_uniform else 3, lambda: f"uniform({self.ends(scope)})"),
            (3, lambda: f"normal({bell()})"),
            (1, lambda: f"truncnormal({bell()}, {self.ends(scope)})"),
            (1, lambda: f"beta({self.positive(scope)}, {self.positive(scope)})"),
            (1, lambda: f"exponential({self.positive(scope)})"),
            (1, lambda: f"gamma({self.positive(scope)}, {self.positive(scope)})"),
        )

    def draw(self, scope):
        if self.is_discrete or self.rng.random() < 0.25:
            return f"(sample {self.discrete_distribution(scope)})"
        return f"(sample {self.continuous_distribution(scope)})"

    def weight(self, scope):
        inner = scope.deeper()
        a = self.real(inner)
        # No density of these exceeds 1.
        flat = ["exponential(1)", "gamma(2, 2)", "uniform(-1, 1)", "truncnormal(0, 1, -1, 2)"]
        flat += [f"normal({self.leaf(scope)}, 0.5)", f"normal(0, 0.5 + abs({self.leaf(scope)}))"]
        return self.pick(
            (3, lambda: f"condition({self.guard(inner)})"),
            (2, f"score(min(1, {a}))" if self.is_reckless else f"score(min(1, abs({a})))"),
            (1, lambda: self.rng.choice([f"score(1 / (1 + abs({a})))", "score(0.5)"])),
            (3, lambda: f"observe {a} from {self.rng.choice(flat)}"),
            (2, lambda: f"observe {self.whole(inner)} from {self.discrete_distribution(scope)}"),
            (5 * (not self.is_bounded), lambda: f"score({self.rng.choice([a, f'abs({a})', '2'])})"),
            (
                5 * (not self.is_bounded),
                lambda: f"observe {a} from {self.continuous_distribution(scope)}",
            ),
        )
