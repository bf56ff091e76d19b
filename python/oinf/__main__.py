"""``python -m oinf`` is the ``oinf`` command."""

from ._command import main

if __name__ == "__main__":
    raise SystemExit(main())
