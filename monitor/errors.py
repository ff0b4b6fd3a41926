"""The one error that users are meant to see."""

import difflib
from collections.abc import Iterable


class InputError(Exception):
    """Bad input. The message is one line that names the cause and the mend."""


def suggestion(wrong: str, choices: Iterable[str]) -> str:
    """Offer the choice that is nearest to `wrong`, or else all of them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(wrong.casefold(), by_folded, n=1)
    if close:
        return f"did you mean {by_folded[close[0]]!r}?"
    listed = list(by_folded.values())
    return f"choose from {', '.join(listed[:20])}{' …' if len(listed) > 20 else ''}"
