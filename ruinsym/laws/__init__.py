"""Laws of claims and of counts: one module for each family."""
