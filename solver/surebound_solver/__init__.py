"""Rigorous numbers, geometry and integration. Nothing here knows of SPCF."""
