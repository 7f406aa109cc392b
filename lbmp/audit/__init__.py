"""Reading stored prices: explaining, comparing, auditing and exporting them, and a participant's rows to settle."""
