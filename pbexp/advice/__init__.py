"""From bounds to advice: prices, warnings, the held-out gain and the recommendation."""
