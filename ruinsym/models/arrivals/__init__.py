"""What renewal arrivals supply to the subject modules."""
