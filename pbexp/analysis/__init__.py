"""The analyst's wing: a file and options in, answers for each group out."""
