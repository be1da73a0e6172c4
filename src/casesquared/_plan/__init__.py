"""All that the user chose, as one frozen value."""
