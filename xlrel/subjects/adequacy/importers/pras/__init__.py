"""Systems of PRAS, the Probabilistic Resource Adequacy Suite."""
