"""The models, and their quantities: one module for each subject."""
