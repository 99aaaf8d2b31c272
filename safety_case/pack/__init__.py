"""The assessor's pack: from the gathered `evidence` to an `argument`, `tables`, `figures` and the `page`."""
