"""Real-time vintages and out-of-sample forecasts for crude oil. Programs import from here alone."""

from pathlib import Path

import lazy_loader

if Path(__file__).with_name("models").is_file():
    raise ImportError(
        "this checkout has text files in place of its links; install it without --editable, "
        "or clone it with `git clone -c core.symlinks=true`"
    )

__version__ = "0.1.0"

# The names are those of `__init__.pyi`. Each is imported on first use, to keep commands quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
