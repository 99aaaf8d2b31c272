"""The live view of three deployed boards. It only listens, so it can neither change them nor hold them up."""
