# ‖Δλ‖/‖Δz‖, the spectral radius approximation (McCann and Wohlberg)
name: sra
_target_: solvers.policies.ratios.SpectralRadiusApproximation
gamma: 1.0
period: 5
tau: 10.0
until: 1000
