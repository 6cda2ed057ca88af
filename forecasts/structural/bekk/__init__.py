"""Spargoli and Zagaglia's structural BEKK of daily WTI and Brent futures returns."""
