"""`casesquared app`: a page on loopback that turns clicks into a plan, and shows the document."""
