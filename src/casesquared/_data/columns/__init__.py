"""Whole columns: their missing values, how they were read, and the doubts about them."""
