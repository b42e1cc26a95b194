"""Errors meant for the user. Each message names the cause and the remedy; each class has an exit code."""


class SplinelifeError(Exception):
    """The base of every error that splinelife raises on purpose."""

    exit_code = 1


class InputError(SplinelifeError):
    """A file, an option or a value is wrong."""

    exit_code = 2


class LinkError(SplinelifeError):
    """The port cannot be opened, or no splinelife board answers on it."""

    exit_code = 3


class BoardError(SplinelifeError):
    """The board answered, and refused the request."""

    exit_code = 4


class OutputError(SplinelifeError):
    """A file cannot be written."""

    exit_code = 5
