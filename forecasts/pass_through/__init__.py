"""From the price of crude to prices at the pump, and their direct effect on inflation."""
