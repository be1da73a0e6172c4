"""The gate between the findings and the document: what may be shown to whom."""
