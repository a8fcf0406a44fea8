"""The `defragsim` command, which is the same as the one that cargo builds."""

import sys

from . import _native


def main() -> int:
    return _native.main(["defragsim", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
