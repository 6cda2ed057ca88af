"""Kilian and Murphy's (2014) VAR of the oil market, identified by signs and two elasticities."""
