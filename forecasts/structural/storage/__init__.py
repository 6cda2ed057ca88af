"""Competitive storage with expectations, on monthly WTI, stocks and production from 1987."""
