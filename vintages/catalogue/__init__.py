"""What there is and when it comes out: series, targets, contracts, calendars and lags."""
