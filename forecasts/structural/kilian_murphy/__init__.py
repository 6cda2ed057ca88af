"""Kilian and Murphy's VAR of the oil market: shocks to supply, demand and speculation."""
