"""The two ways in which ramline declines to give a number."""


class InputError(ValueError):
    """A file, setting or argument is refused. The message names the place, the cause and the mend."""


class NotEnoughData(ValueError):
    """The input is sound but cannot support this result. The message says what is missing."""
