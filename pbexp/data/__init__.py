"""Where histories come from: synthetic markets and users' tables."""
