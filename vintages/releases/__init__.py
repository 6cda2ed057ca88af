"""From statements to releases, and what of those was known on a day."""
