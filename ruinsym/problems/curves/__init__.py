"""Functions on [0, ∞) as problems: those that are stated, and the calculus that builds others from them."""
