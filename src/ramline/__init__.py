"""Reliability, availability and maintainability of gas turbines, from their logs."""
