# @package _global_
# Your own files and models. Giving data.path, or problem=cvxpy, chooses this suite.
defaults:
  - override /stop: kkt
  - override /search: coarse

time_limit: 60
suite:
  name: data
  policies: [best, unit, theo, theo_shifted, adap, auto]
  accelerated: [auto]
  answer_first: true
  budget: 200
