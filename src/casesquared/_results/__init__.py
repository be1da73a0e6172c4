"""What a result holds, one result or many, and how it is stored and loaded. `findings.py` lists it all."""
