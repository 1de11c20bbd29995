"""Frozen values: the folded dipole, elements, the Yagi, the ground and the feed."""
