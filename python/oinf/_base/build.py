"""What this installation was built with."""

from __future__ import annotations

from .. import _core


def build_info() -> dict[str, str]:
    """The version, the compiler, and under "simd" the kernels in use.

    The kernels are the widest of "scalar", "avx2", "avx512" and "neon" that the processor has.
    Setting ``OINF_SIMD`` to one of these names before the import caps them at that one.
    """
    return {"version": _core.VERSION, "compiler": _core.COMPILER, "simd": _core.SIMD}
