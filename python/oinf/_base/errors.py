"""The exceptions."""


class OinfError(Exception):
    """The base of every error that oinf raises."""

    __module__ = "oinf"


class InvalidProblemError(OinfError, ValueError):
    """An argument has the wrong shape, type, sign or size."""

    __module__ = "oinf"


class UnstableSystemError(InvalidProblemError):
    """A mode that the limits see is unstable or marginally stable."""

    __module__ = "oinf"


class EmptySetError(OinfError):
    """The disturbance alone can break a limit."""

    __module__ = "oinf"


class StepLimitError(OinfError):
    """There is no answer within the steps, memory or work allowed, or no finite one at all."""

    __module__ = "oinf"


class BoundUnavailableError(OinfError):
    """The method has no bound for this problem, usually because its set is unbounded."""

    __module__ = "oinf"


class NumericalError(OinfError):
    """Rounding error leaves the answer in doubt."""

    __module__ = "oinf"
