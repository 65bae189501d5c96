"""Files of claims, fitted laws and estimators."""
