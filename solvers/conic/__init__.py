"""Minimise ½xᵀPx + qᵀx + r subject to Ax − b in a product of sets: what `QP`, `SDP` and cvxpy's models become."""
