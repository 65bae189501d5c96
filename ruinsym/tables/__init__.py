"""Reference tables and the audit of accuracy."""
