"""What the guesses hand to the layouts: tables whose columns have roles, and whose rows have agents."""
