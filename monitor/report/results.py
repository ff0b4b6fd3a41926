"""`results.json`: writing it, and reading it back."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from monitor.errors import InputError

RESULTS, PAGE = "results.json", "report.html"

_FORMAT = "seizure-monitor report"
_VERSION = 1


def results_text(results: Mapping[str, Any]) -> str:
    data = {"format": _FORMAT, "version": _VERSION, **results}
    return json.dumps(_plain(data), allow_nan=False, ensure_ascii=False) + "\n"


def _plain(value: Any) -> Any:
    """NaN becomes null. Figures under 1 keep five digits, and others four decimals."""
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return float(f"{value:.5g}") if abs(value) < 1 else round(value, 4)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def read_results(path: Path) -> dict[str, Any] | None:
    """None if it is some other program's JSON."""
    try:
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: is not JSON; run `analyze` again") from None
    if not isinstance(data, dict) or data.get("format") != _FORMAT:
        return None
    if data.get("version") != _VERSION:
        raise InputError(f"{path}: version {data.get('version')} needs a newer monitor")
    return data
