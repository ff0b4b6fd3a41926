"""The errors that users are meant to see."""

import difflib
from collections.abc import Iterable


class InputError(Exception):
    """Bad input. The message is one line that names the cause and the mend."""


class NotFoundError(InputError):
    """There is no such bed, stay, alarm or clip."""


class ConflictError(InputError):
    """It cannot be done in the present state."""


def suggestion(wrong: str, choices: Iterable[str]) -> str:
    """Offer the choice that is nearest to `wrong`, or else all of them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(wrong.casefold(), by_folded, n=1)
    if close:
        return f"did you mean {by_folded[close[0]]!r}?"
    listed = list(by_folded.values())
    return f"choose from {', '.join(listed[:20])}{' …' if len(listed) > 20 else ''}"
