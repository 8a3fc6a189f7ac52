"""What atfm raises and warns of."""


class AtfmError(Exception):
    """The base of atfm's own errors. The message is written for the user."""


class InputError(AtfmError, ValueError):
    """Bad data or a bad setting. The command line exits with status 2."""


class SolverError(AtfmError):
    """A backend failed, or returned something that cannot be true."""


class CheckError(AtfmError):
    """A method's allocation broke a rule of the model, so no result is returned."""


class DataWarning(UserWarning):
    """The data is valid, but perhaps not what its author meant."""
