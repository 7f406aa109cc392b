"""All money: the market's settlement and payments, statements, and a participant's own bill."""
