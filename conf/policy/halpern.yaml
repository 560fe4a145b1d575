# The restarted, reflected Halpern iteration, with HPR-LP's step-size (Chen et al.)
name: halpern
_target_: solvers.policies.halpern.Halpern
gamma: null # the data's own scale
sufficient: 0.2
necessary: 0.6
artificial: 0.2
period: 5
