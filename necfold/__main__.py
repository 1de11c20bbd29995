"""`python -m necfold`."""

from necfold.cli import main

if __name__ == "__main__":
    main()
