"""Measures vcd beside its peers, and checks the answers."""
