format: 1
traffic: typical
street_factor: 1.378
pull_s: 77.4
