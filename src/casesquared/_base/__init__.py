"""Small helpers that every step shares."""
