"""What ten times the observations, or ten times the bins, costs."""

import time

import numpy as np

import surebound

FOLD = "letrec go xs = match xs | [] -> m | [x | rest] -> {}; go rest in go data"
MODELS = {
    "normal mean": "let m = sample normal(0, 10) in " + FOLD.format("observe x from normal(m, 2)"),
    "mean and sd": "let m = sample normal(0, 10) in let s = sample uniform(0, 10) in "
    + FOLD.format("observe x from normal(m, s)"),
    "mixture": "let m = sample normal(0, 10) in "
    + FOLD.format("score(0.9 * pdfnormal(m, 2, x) + 0.1 * pdfnormal(0, 5, x))"),
}
BASE = 200


def seconds(text, observations, bins):
    data = np.round(np.random.default_rng(0).normal(1, 2, observations), 3)
    started = time.process_time()
    model = surebound.parse(text, data={"data": data})
    result = surebound.analyse(model, bins=(0, 2, f"2/{bins}"), jobs=1, timeout=300)
    assert result.converged
    return time.process_time() - started


def main():
    print(
        f"| Model | {BASE} observations, 20 bins | 10 times the observations | 10 times the bins |"
    )
    print("|---|---|---|---|")
    for name, text in MODELS.items():
        seconds(text, 5, 2)
        base = seconds(text, BASE, 20)
        more_data, more_bins = seconds(text, 10 * BASE, 20) / base, seconds(text, BASE, 200) / base
        print(f"| {name} | {base:.2f} s | {more_data:.1f}x | {more_bins:.1f}x |", flush=True)


if __name__ == "__main__":
    main()
