"""Which activities to fund in which period."""
