"""What the classical model has because its claims arrive in a Poisson process."""
