"""`python -m pbexp`."""

from pbexp.cli import main

if __name__ == "__main__":
    main()
