# Whichever of auto and auto_metric should be quicker, as in solve(problem)
name: default
_target_: solvers.policies.default.Default
