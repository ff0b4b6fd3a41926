"""The web service, its dashboard, and the `seizure-monitor` command."""
