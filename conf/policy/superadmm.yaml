# SuperADMM's step-size for each row (Verheijen, Goswami and Lazar)
name: superadmm
_target_: solvers.policies.superadmm.SuperADMM
gamma: 1.0
alpha: 500.0
bound: 1.0e+8
tau: 0.5
