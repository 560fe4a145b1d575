# Oracle: the paper's diagonal step-size, for lasso, lad, qp, tv and qp_general
name: diag
_target_: solvers.policies.oracles.Diagonal
clip: 6.0 # decades on each side of the scalar step-size
