"""A result → text, JSON, tables, figures and HTML."""
