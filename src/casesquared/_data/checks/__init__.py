"""Whether each row is one case of its own: ids, repeats, tallies and given sets."""
