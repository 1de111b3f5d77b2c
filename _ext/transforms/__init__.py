"""Poles and residues of rational Laplace transforms."""
