"""`python -m lbmp`."""

from lbmp.cli import main

if __name__ == "__main__":
    main()
