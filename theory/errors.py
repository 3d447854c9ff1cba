"""The two ways in which a computation declines to answer."""


class InputError(ValueError):
    """Bad input. The message is one line that names the cause."""


class Undecided(Exception):
    """The input is fine, but the method cannot settle the question. The message says why."""


class Infinite(Undecided):
    """A mean that is known not to be finite."""
