"""Programs as flat instructions, which both interval types and symbolic execution run."""
