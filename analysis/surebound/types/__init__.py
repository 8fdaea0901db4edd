"""Weight-aware interval types (section 5 of the paper)."""

from surebound.types.annotation import infer_types

__all__ = ["infer_types"]
