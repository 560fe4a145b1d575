# @package _global_
# The entrants of `make testsets`, which brings its own problems
defaults:
  - override /problem: qp_general
  - override /stop: kkt

time_limit: 5
suite:
  name: testsets
  out: results/testsets
  policies: [unit, adap, auto, balancing, normalised, osqp, spectral, damped, sra, pdlp, scs, halpern,
             superadmm, auto_metric]
  accelerated: [auto]
  entrants_join: true
  answer_first: true # so that the default is among the policies composed
