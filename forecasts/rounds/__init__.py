"""A forecast round: an oil assumption at a cut-off date, beside that of an earlier one."""
