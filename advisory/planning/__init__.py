"""What is worked out for a section between two stops."""
