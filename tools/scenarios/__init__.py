"""Data files for the Snake Table paper's two scenarios beside video copy detection."""
