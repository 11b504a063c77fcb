"""The `flowmatch` command, and ``python -m flowmatch``."""


def main() -> int:
    try:
        from ._cli import run

        return run()
    except KeyboardInterrupt:  # during the imports
        return 130


if __name__ == "__main__":
    raise SystemExit(main())
