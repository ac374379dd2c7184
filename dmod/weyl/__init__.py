"""Weyl algebras: operators, term orders, Gröbner bases and normal forms."""
