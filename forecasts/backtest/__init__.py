"""Running the models: point forecasts first, then combinations and bands."""
