"""Drought indices for every cell of a climate record: SPI, SPEI and the Joint Deficit Index."""

from importlib.metadata import version

import lazy_loader

__version__ = version("gridspi")

# The public names are those of __init__.pyi. Each is imported on first use, so that neither
# `import gridspi` nor `gridspi --help` waits for xarray or numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
