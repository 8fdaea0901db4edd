"""From explored paths to bounds on the posterior."""
