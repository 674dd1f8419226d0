# The backscatter of bare soil at 40°, on the grid of the NMM3D table of Tsang's group. Lengths are in wavelengths.
# It is a night's work on two cores: see the dry run. Keep fewer values on each axis for a first look.
compute: cross_sections
material:
  "3+1j": {permittivity: 3+1j}
  "5.5+2j": {permittivity: 5.5+2j}
  "9+2.5j": {permittivity: 9+2.5j}
  "15+3.5j": {permittivity: 15+3.5j}
  "22+4j": {permittivity: 22+4j}
  "30+4.5j": {permittivity: 30+4.5j}
surface:
  spectrum: exponential
  rms_height: [0.021, 0.042, 0.063, 0.084, 0.126, 0.168, 0.21]
  correlation_ratio: [4, 7, 10, 15]
  rescale: false
  cutoff_length: 0.333333333333
  length: 12
  width: 12
incident:
  incidence_angle: 40
numerics: {accuracy: 1e-5}
adaptive: {precision_db: 1, max_realizations: 48}
