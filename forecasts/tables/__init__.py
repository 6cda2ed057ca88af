"""One model's forecast as users get it: by month, quarter or year, or as paths."""
