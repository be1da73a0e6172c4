"""Flags → one call → output."""
