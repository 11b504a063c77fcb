"""The `flowmatch` command, and ``python -m flowmatch``."""

import gc


def main() -> int:
    # Libraries live as long as the process, so searching them for garbage only costs time.
    gc.disable()
    try:
        from ._cli import run

        gc.freeze()
        gc.enable()
        return run()
    except KeyboardInterrupt:  # during the imports
        return 130
    finally:
        gc.freeze()
        gc.enable()


if __name__ == "__main__":
    raise SystemExit(main())
