"""The charts of a document, drawn with Matplotlib."""
