"""The link between the boards: a pure safety layer (`protocol`) over an untrusted carrier (`transport`)."""
