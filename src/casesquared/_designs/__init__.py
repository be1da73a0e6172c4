"""Cases → sets. There is one file for each design, listed in `choice.py`."""
