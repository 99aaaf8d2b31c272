"""The sensors and outputs of a deployed board. Each adapter's library is imported only if it is configured."""
