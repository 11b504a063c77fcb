"""The `flowmatch` command, and ``python -m flowmatch``."""

import gc


def main() -> int:
    # Libraries live as long as the process, so searching them for garbage only costs time.
    try:
        from ._runtime.collector import collector_paused

        with collector_paused():
            from ._cli import run

            gc.freeze()
        return run()
    except KeyboardInterrupt:  # during the imports
        return 130
    finally:
        gc.freeze()  # Python searches once more as it exits


if __name__ == "__main__":
    raise SystemExit(main())
