"""`python -m scheduler` is the `printplan` command."""

from scheduler.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
