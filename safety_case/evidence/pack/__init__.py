"""The assessor's pack: from the gathered `evidence` to an `argument`, its tables and `figures`, and the `page`."""
