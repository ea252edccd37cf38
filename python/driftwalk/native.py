"""The compiled module, which is loaded at its first use."""

from driftwalk.program import require_libraries

try:
    import driftwalk._core as core
except ImportError:
    require_libraries()
    raise

__all__ = ["core"]
