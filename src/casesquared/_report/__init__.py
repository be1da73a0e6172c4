"""Findings → the gate → a document → text, HTML, Word and the other files of a report."""
