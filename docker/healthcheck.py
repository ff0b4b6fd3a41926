"""Exits with 0 if the monitor on this machine's given port is healthy, by HTTP or HTTPS."""

import sys
from contextlib import suppress

import httpx

for scheme in ("http", "https"):
    url = f"{scheme}://127.0.0.1:{sys.argv[1]}/healthz"
    with suppress(httpx.HTTPError):
        # The certificate is for the public name, and nothing secret is sent.
        sys.exit(0 if httpx.get(url, verify=False, trust_env=False, timeout=3).is_success else 1)
sys.exit(1)
