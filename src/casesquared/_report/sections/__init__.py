"""Findings → a list of sections, made of paragraphs, tables and figures. The list is in `sections`."""
