"""The package behind the volcourse lessons on exchange-rate volatility."""
