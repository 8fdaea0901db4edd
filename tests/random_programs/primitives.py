"""The language's functions and distributions once more, on scalars, without the product's tables.

A `Fraction` is exact and a `float` is not. `sign` and `is_whole` come from the run, which gives up
where rounding could have decided.
"""

import math
import operator
from fractions import Fraction
from statistics import NormalDist

STANDARD = NormalDist()


def square_root(x):
    if isinstance(x, Fraction):
        root = Fraction(math.isqrt(x.numerator), math.isqrt(x.denominator))
        if root * root == x:
            return root
    return math.sqrt(x)


def power(x, y):
    return x**y if abs(y) <= 64 else float(x) ** float(y)


def normal_density(x, mean, sd):
    return STANDARD.pdf(float((x - mean) / sd)) / sd


FUNCTIONS = {
    "neg": operator.neg,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "sqrt": square_root,
    "exp": math.exp,
    "log": math.log,
    "pdfnormal": lambda mean, sd, x: normal_density(x, mean, sd),
    "abs": abs,
    "min": min,
    "max": max,
    "pow": power,
    "sigmoid": lambda x: 1 / (1 + math.exp(-x)),
}


def is_defined(name, arguments, sign, is_whole):
    def is_probability(p):
        return sign(p) >= 0 and sign(1 - p) >= 0

    domains = {
        "div": lambda x, y: sign(y) != 0,
        "sqrt": lambda x: sign(x) >= 0,
        "log": lambda x: sign(x) > 0,
        "pdfnormal": lambda mean, sd, x: sign(sd) > 0,
        "pow": lambda x, y: sign(x) > 0 or (is_whole(y) if sign(x) else sign(y) >= 0),
        "uniform": lambda a, b: sign(b - a) > 0,
        "normal": lambda mean, sd: sign(sd) > 0,
        "truncnormal": lambda mean, sd, a, b: sign(sd) > 0 and sign(b - a) > 0,
        "beta": lambda a, b: sign(a) > 0 and sign(b) > 0,
        "exponential": lambda rate: sign(rate) > 0,
        "gamma": lambda shape, rate: sign(shape) > 0 and sign(rate) > 0,
        "bernoulli": is_probability,
        "uniformint": lambda a, b: is_whole(a) and is_whole(b) and a <= b,
        "binomial": lambda n, p: is_whole(n) and n >= 0 and is_probability(p),
        "geometric": lambda p: is_probability(p) and sign(p) > 0,
        "poisson": lambda rate: sign(rate) >= 0,
    }
    return domains[name](*arguments)


def normal_levels(mean, sd, a, b):
    low, high = (STANDARD.cdf(float((end - mean) / sd)) for end in (a, b))
    if high - low < 1e-6:
        raise FloatingPointError("too far in the tail for plain floats")
    return low, high


def count_of(count):
    if count > 10_000:
        raise OverflowError("too many trials to make one by one")
    return int(count)


def draw(name, arguments, rng, number):
    """`number` turns a drawn float or integer into the run's kind of number."""

    def inside(x, *ends):
        return x if x in ends else number(x)  # on an end, it was rounded

    def poisson(rate):
        count, time = 0, rng.expovariate(1)
        while time < rate:
            count, time = count_of(count + 1), time + rng.expovariate(1)
        return number(count)

    def geometric(p):
        failures = 0
        while rng.random() >= p:
            failures = count_of(failures + 1)
        return number(failures)

    def truncated_normal(mean, sd, a, b):
        return mean + sd * number(STANDARD.inv_cdf(rng.uniform(*normal_levels(mean, sd, a, b))))

    samplers = {
        "uniform": lambda a, b: a + (b - a) * number(rng.random()),
        "normal": lambda mean, sd: mean + sd * number(rng.gauss()),
        "truncnormal": truncated_normal,
        "beta": lambda a, b: inside(rng.betavariate(float(a), float(b)), 0, 1),
        "exponential": lambda rate: number(rng.expovariate(1)) / rate,
        "gamma": lambda shape, rate: inside(rng.gammavariate(float(shape), 1), 0) / rate,
        "bernoulli": lambda p: number(rng.random() < p),
        "uniformint": lambda a, b: number(rng.randint(int(a), int(b))),
        "binomial": lambda n, p: number(sum(rng.random() < p for _ in range(count_of(n)))),
        "geometric": geometric,
        "poisson": poisson,
    }
    return samplers[name](*arguments)


def density(name, x, arguments, sign, is_whole):
    def is_between(a, b):
        return sign(x - a) >= 0 and sign(b - x) >= 0

    def is_count():
        return is_whole(x) and x >= 0

    def rising(base, shape):
        """base^(shape - 1), which at 0 is 0 by convention unless the shape is 1."""
        return power(base, shape - 1) if sign(base) else sign(shape - 1) == 0

    def truncated_normal(mean, sd, a, b):
        low, high = normal_levels(mean, sd, a, b)
        return is_between(a, b) and normal_density(x, mean, sd) / (high - low)

    def beta(a, b):
        scale = math.gamma(a + b) / math.gamma(a) / math.gamma(b)
        return is_between(0, 1) and rising(x, a) * rising(1 - x, b) * scale

    def gamma(shape, rate):
        scale = power(rate, shape) / math.gamma(shape)
        return sign(x) >= 0 and rising(x, shape) * math.exp(-rate * x) * scale

    def binomial(n, p):
        if not (is_count() and x <= n):
            return 0
        return math.comb(count_of(n), int(x)) * power(p, x) * power(1 - p, n - x)

    densities = {
        "uniform": lambda a, b: is_between(a, b) and 1 / (b - a),
        "normal": lambda mean, sd: normal_density(x, mean, sd),
        "truncnormal": truncated_normal,
        "beta": beta,
        "exponential": lambda rate: sign(x) >= 0 and rate * math.exp(-rate * x),
        "gamma": gamma,
        "bernoulli": lambda p: binomial(1, p),
        "uniformint": lambda a, b: is_whole(x) and a <= x <= b and 1 / (b - a + 1),
        "binomial": binomial,
        "geometric": lambda p: is_count() and p * power(1 - p, x),
        "poisson": lambda rate: is_count() and power(rate, x) * math.exp(-rate) / math.gamma(x + 1),
    }
    return densities[name](*arguments)
