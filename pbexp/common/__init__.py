"""What every layer needs: errors, array types, progress, safe writing, and the fan-out to cores and clusters."""
