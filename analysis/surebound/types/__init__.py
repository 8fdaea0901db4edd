"""Weight-aware interval types (section 5 of the paper)."""
