"""Check NumPyro's NUTS, and importance sampling, on the binary mixture.

Needs the `tutorial` extra. docs/tutorial.md goes through it step by step.
"""

from pathlib import Path

import jax
import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist
from numpyro.infer import MCMC, NUTS, Predictive, log_likelihood

import surebound

POINTS = jnp.array([-2.4, -2.1, -1.8, -1.6, 1.7, 2.0, 2.2, 2.6])


def mixture():
    first = numpyro.sample("first", dist.Normal(0, 2))
    second = numpyro.sample("second", dist.Normal(0, 2))
    either = dist.Categorical(jnp.array([0.5, 0.5]))
    clusters = dist.MixtureSameFamily(either, dist.Normal(jnp.stack([first, second]), 1))
    with numpyro.plate("point", len(POINTS)):
        numpyro.sample("points", clusters, obs=POINTS)


def main():
    model = surebound.load(Path(__file__).with_name("binary_mixture.spcf"))
    bounds = surebound.analyse(model, tolerance=0.005)

    nuts = MCMC(NUTS(mixture), num_warmup=500, num_samples=2000, progress_bar=False)
    nuts.run(jax.random.key(0))
    nuts.print_summary()
    print("One chain of NUTS")
    print(surebound.check(bounds, nuts.get_samples(), column="first"))

    prior = Predictive(mixture, num_samples=100_000, return_sites=["first", "second"])
    draws = prior(jax.random.key(1))
    log_weights = log_likelihood(mixture, draws)["points"].sum(axis=1)
    print("\nImportance sampling from the prior")
    print(surebound.check(bounds, draws["first"], log_weights=log_weights))


if __name__ == "__main__":  # the analysis may start worker processes
    main()
