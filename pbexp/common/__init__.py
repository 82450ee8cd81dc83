"""What every layer needs: errors, array types, progress, safe writing."""
