"""Case² (case-case) studies."""
