# Normalised residual balancing (Wohlberg)
name: normalised
_target_: solvers.policies.balancing.NormalisedBalancing
gamma: 1.0
period: 10
mu: 1.2
tau_max: 1000.0
target: 1.0
until: 1000
