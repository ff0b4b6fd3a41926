"""What a channel's label says, once vendors' prefixes and suffixes are off."""

import re
from dataclasses import dataclass

_PREFIX = re.compile(r"(?:(EEG|ECOG|SEEG|IEEG|DBS)|POL)(?:[\s_:.-]+|$|(?=[A-Z]+[\dZ]))", re.I)
_REFERENCE = re.compile(
    r"[\s_:-]+(?:REF\w*|LE|AR|AVG?|AVE|AVERAGE|CAR|COM|GND|ORG|A1\+?A2|A12)$|\s*\(.*\)$", re.I
)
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


@dataclass(frozen=True)
class Label:
    # Without prefix or reference, as readers would write it.
    name: str
    # In upper case: one, or two for a bipolar pair.
    electrodes: tuple[str, ...]
    # The signal type in front of it, in lower case: "eeg", "seeg" and so on.
    prefix: str


def parse_label(label: str) -> Label:
    text = label.strip()
    prefix = _PREFIX.match(text)
    text = _REFERENCE.sub("", text[prefix.end() :] if prefix else text).strip(" .")
    parts = [part.strip(" .") for part in re.split(r"\s*[-–:/]\s*", text)]
    electrodes: tuple[str, ...] = (text.upper(),)
    if len(parts) > 2 and parts[-1].isdigit():  # MNE numbers repeated labels: T8-P8-0.
        parts.pop()
    if len(parts) == 2 and all(parts):
        first, second = (part.upper() for part in parts)
        contact = split_contact(first)
        if not second.isdigit():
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
