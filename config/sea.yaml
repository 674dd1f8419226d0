# An X-band radar over a wind-driven sea, in both polarisations. Sea water's permittivity is near 56+37j here,
# which is dense enough for its impedance to serve. The perfect reflector is there to compare with.
realizations: 12
frequency: 10GHz
boundary: [vv, hh]
material:
  sea water: {impedance: 0.117-0.035j}
  perfect: perfect
surface:
  spectrum: pierson_moskowitz
  wind_speed: [2, 5, 8]
  length: 6m
incident:
  grazing_angle: [15, 20, 30, 45, 60, 75]
methods: [series, vector_epsilon_8, gmres, forward_backward, forward_backward_gmres]
cross_section:
  scattering_angle: {start: 2, stop: 178, step: 2}
eigenvalues: {count: 1, dilating_limit: 1}
numerics: {accuracy: 1e-7, checked_realizations: 1}
