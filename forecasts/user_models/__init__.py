"""Adding outside forecasts and combinations to a store, and taking models out of it."""
