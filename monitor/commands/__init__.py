"""Commands that need no server. Each imports what is heavy only when it runs."""
