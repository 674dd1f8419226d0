# A sonar over sediments. Densities and speeds are over those of the water, and attenuation is in dB a wavelength.
realizations: 8
frequency: 3kHz
wave_speed: 1500
material:
  silt: {density: 1.7, sound_speed: 1.05, attenuation: 1}
  sand: {density: 1.9, sound_speed: 1.15, attenuation: 0.8}
surface:
  spectrum: power_law
  length: [25m, 100m]
  rms_height: [3cm, 10cm, 20cm]
  correlation_length: 1m
incident:
  grazing_angle: [25, 35, 50, 70]
methods: [series, vector_epsilon_8, gmres, forward_backward, forward_backward_gmres]
cross_section:
  scattering_angle: {start: 2, stop: 178, step: 2}
eigenvalues: {count: 1, dilating_limit: 1}
numerics: {accuracy: 1e-7, checked_realizations: 1}
