"""A document in each format. A renderer computes nothing."""
