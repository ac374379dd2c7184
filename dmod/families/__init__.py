"""Named families of systems and integrals."""
