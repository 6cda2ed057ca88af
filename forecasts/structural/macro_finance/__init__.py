"""Shu's model of WTI futures, the convenience yield and the US economy, monthly from 1964."""
