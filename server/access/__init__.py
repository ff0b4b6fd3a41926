"""Who may do what: accounts, their credentials, and the checks on every request."""
