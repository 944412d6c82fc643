"""The release of srgm_xl."""

__version__ = "0.3.1"
