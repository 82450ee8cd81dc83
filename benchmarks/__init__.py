"""pbexp beside its peers, on the same problems in one run. See docs/performance.md."""
