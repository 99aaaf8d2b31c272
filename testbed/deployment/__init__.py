"""What surrounds deployed boards and is no part of their cycle: examples, checks, the sender of authorities."""
