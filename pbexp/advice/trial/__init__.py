"""When history cannot tell: plan a randomised trial of prices, and say what a trial or an instrument has shown."""
