"""One board. `board` is its pure logic, and `deployed` the loop that runs it on real devices."""
