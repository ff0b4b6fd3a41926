"""What a channel's label says, once vendors' prefixes and suffixes are off."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

_PREFIX = re.compile(r"(?:(EEG|ECOG|SEEG|IEEG|DBS)|POL)(?:[\s_:.-]+|$|(?=[A-Z]+[\dZ]))", re.I)
_REFERENCE = re.compile(
    r"[\s_:-]+(?:REF\w*|LE|AR|AVG?|AVE|AVERAGE|CAR|COM|GND|ORG|EEG|A1\+?A2|A12)$|\s*\(.*\)$", re.I
)
_JACK_NUMBER = re.compile(r"^\d+[\s_:.-]+(?=[A-Z]{2}|[A-Z][\dZ])", re.I)
# Two names with a space, an underscore or nothing between them.
_RUN_TOGETHER = re.compile(r"([A-Z']+?(?:\d+|Z))[\s_]*([A-Z']+(?:\d+|Z)|REF)", re.I)
_NUMBERED = re.compile(r"([\w'’ .]*?[^\d\s_.])[\s_.]*(\d{1,4})")

_ROWS = "FP AF F FC FT C T CP TP P PO O I N"
_SCALP = frozenset(
    [f"{row}Z" for row in _ROWS.split() if row not in ("FT", "T", "TP")]
    + [f"{row}{n}" for row in ("AF", "F", "P", "PO", "T") for n in range(1, 11)]
    + [f"{row}{n}" for row in ("FC", "C", "CP") for n in range(1, 7)]
    + [f"{row}{n}" for row in ("FT", "TP") for n in range(7, 11)]
    + [f"{row}{n}" for row in ("FP", "O", "I", "A", "M", "SP", "CB") for n in (1, 2)]
    + ["O9", "O10"]
)
# The in-between positions of the 10–5 system, such as FFC1h.
_TEN_FIVE = re.compile(r"(?:AFP|AFF|FFC|FFT|FCC|FTT|CCP|TTP|CPP|TPP|PPO|POO|OI)(?:\d+H?|Z)")
_NEW_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "M1": "A1", "M2": "A2"}
EARS = ("A1", "A2")
# In a bipolar montage, no electrode is on the same side of this many pairs.
_FEWEST_ON_REFERENCE = 4


@dataclass(frozen=True)
class Label:
    # Without prefix or reference, as readers would write it.
    name: str
    # In upper case: one, or two for a bipolar pair.
    electrodes: tuple[str, ...]
    # The signal type in front of it, in lower case: "eeg", "seeg" and so on.
    prefix: str


def parse_labels(texts: Iterable[str]) -> list[Label]:
    """Takes off a reference that many or all pairs share, as in Fp1-G2."""
    labels = [parse_label(text) for text in texts]
    for shared, own in ((1, 0), (0, 1)):
        counts = Counter(label.electrodes[shared] for label in labels if len(label.electrodes) == 2)
        enough = max(2, min(counts.total(), _FEWEST_ON_REFERENCE))
        for index, label in enumerate(labels):
            pair = label.electrodes
            if len(pair) == 2 and counts[pair[shared]] >= enough:
                name = _as_written(pair[own]) if is_scalp(pair[own]) else pair[own]
                labels[index] = Label(name, (pair[own],), label.prefix)
    return labels


@lru_cache(maxsize=4096)
def parse_label(label: str) -> Label:
    text = _JACK_NUMBER.sub("", label.strip())
    prefix = _PREFIX.match(text)
    text = text[prefix.end() :] if prefix else text
    text = _REFERENCE.sub("", _separated(text)).strip(" .")
    parts = [part.strip(" .") for part in re.split(r"\s*[-–:/]\s*(?:EEG )?", text)]
    electrodes: tuple[str, ...] = (text.upper(),)
    if len(parts) > 2 and parts[-1].isdigit():  # MNE numbers repeated labels: T8-P8-0.
        parts.pop()
    if len(parts) == 2 and all(parts):
        first, second = (part.upper() for part in parts)
        contact = split_contact(first)
        if position(first) == position(second):  # T3/T7
            electrodes = (first,)
        elif not second.isdigit():
            electrodes = (first, second) if contact or is_scalp(first) else electrodes
        elif contact and int(second) == contact[1] + 1:  # LA1-2
            electrodes = (first, f"{contact[0]}{second}")
        elif contact or is_scalp(first):
            electrodes = (first,)
        else:  # LA-1
            electrodes = (first + second,)
    if all(is_scalp(electrode) for electrode in electrodes):
        text = "-".join(_as_written(electrode) for electrode in electrodes)
    return Label(text, electrodes, (prefix[1] or "").lower() if prefix else "")


def _separated(text: str) -> str:
    """Fp1_A1 and Fp1F7 as Fp1-A1 and Fp1-F7. A shaft's own name, such as S1_L3, stays whole."""
    match = _RUN_TOGETHER.fullmatch(text)
    if match is None:
        return text
    first, second = (part.upper() for part in match.groups())
    same_shaft = first.rstrip("0123456789") == second.rstrip("0123456789")
    on_scalp = is_scalp(first) and (is_scalp(second) or second == "G2")
    return "-".join(match.groups()) if same_shaft or on_scalp or second == "REF" else text


def is_scalp(electrode: str) -> bool:
    return electrode in _SCALP or _TEN_FIVE.fullmatch(electrode) is not None


def position(electrode: str) -> str:
    """The new 10–20 name of a scalp electrode."""
    return _NEW_NAMES.get(electrode, electrode)


def split_contact(electrode: str) -> tuple[str, int] | None:
    """The shaft or grid and the number of a name such as LA'3 or GRID_12."""
    match = _NUMBERED.fullmatch(electrode)
    return (match[1], int(match[2])) if match else None


def _as_written(electrode: str) -> str:
    return electrode.replace("FP", "Fp").replace("Z", "z").replace("H", "h")
