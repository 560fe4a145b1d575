# What a config file of your own starts from: `defaults: [config, _self_]`. The keys are in base.yaml.
defaults:
  - base
