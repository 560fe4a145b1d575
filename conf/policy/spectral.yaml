# The spectral rule (Xu, Figueiredo and Goldstein)
name: spectral
_target_: solvers.policies.spectral.Spectral
gamma: 0.1
period: 2
correlation: 0.2
until: 1000
