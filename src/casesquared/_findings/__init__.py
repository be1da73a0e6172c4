"""How far a study can be trusted: the balance table, the balance test and calibration."""
