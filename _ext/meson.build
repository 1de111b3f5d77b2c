# The Cython modules of each layer. They are loaded in this order, and each may use only those before it.
# All are linked into one library, so no two may have the same name.
layers = {
  'simd': [],
  'runtime': ['work', 'fleet', 'arrays', 'domains', 'columns', 'cells', 'decimals', 'splitting', 'joining'],
  'laws': [
    'draws',
    'law',
    'gamma',
    'weibull',
    'lognormal',
    'loglogistic',
    'gompertz',
    'uniform',
    'tables',
    'mills',
    'parts',
    'mixture',
    'competing',
    'remaining',
  ],
  'curves': [
    'curves',
    'convolution',
    'quadrature',
    'running_integral',
    'search',
    'grids',
    'survival',
    'least_hazard',
    'law_methods',
  ],
  'equations': [
    'sums',
    'sum_tails',
    'fourier_sums',
    'successive_sums',
    'later_phases',
    'sum_cdf',
    'renewal',
    'renewal_function',
    'cut_renewal',
    'lattice_sums',
    'partial_renewal',
    'volterra',
    'solutions',
    'user_kernels',
    'smooth_kernels',
    'exceedance',
    'wear_table',
    'time_weights',
  ],
  'transforms': ['residues', 'stage_poles', 'rational'],
  'fitting': [
    'sample',
    'log_likelihood',
    'ascent',
    'maximum',
    'forms',
    'log_linear',
    'newton',
    'likelihood',
    'grouping',
    'spells',
    'virtual_age',
    'increments',
    'gauge',
    'predictions',
  ],
  'models': [
    'model_core',
    'simulation',
    'age_replacement',
    'block_replacement',
    'minimal_repair',
    'partial_repair',
    'periodic_overhaul',
    'teeth',
    'hidden_failure',
    'delay_cycle',
    'delay_time',
    'minor_sweep',
    'minor_chances',
    'minor_failure',
    'shock_cycle',
    'shock_bound',
    'shock_inspection',
    'wear_rate',
    'wear_law',
    'wear_shares',
    'wear_search',
    'wear_bound',
    'state_dependent_wear',
    'measured_cycle',
    'measured_search',
    'measured_wear',
    'repair_cycle',
    'imperfect_repair',
    'standby_moments',
    'standby_system',
  ],
  'service': ['units', 'timing', 'forecast', 'spares'],
  'native': ['recipe', 'calls'],
}
# The interfaces that have no .pyx, and the C sources.
interfaces = [
  'simd/vector.pxd',
  'simd/panels.pxd',
  'laws/age_batch.pxd',
  'laws/hazards.pxd',
  'laws/estimator.pxd',
  'fitting/jets.pxd',
]
sources = [
  'simd/panels.c',
  'simd/vector.c',
  'laws/hazards.c',
  'laws/gamma_age.c',
  'laws/gompertz_age.c',
  'laws/loglogistic_age.c',
  'laws/lognormal_age.c',
  'laws/weibull_age.c',
]

fs = import('fs')
cc = meson.get_compiler('c')
libm = cc.find_library('m', required: false)

# These flags let loops vectorise and keep IEEE infinities and NaN, which the kernels rely on.
c_args = cc.get_supported_arguments('-fno-math-errno', '-fno-trapping-math', '-ffp-contract=fast')
# Complex products skip the C library's rescue of infinities, which is a call in the innermost loop.
c_args += cc.get_supported_arguments('-fcx-fortran-rules')
# Clang would question each `a & b ? c : d`, which is how the loops avoid branches.
c_args += cc.get_supported_arguments('-Wno-bitwise-conditional-parentheses', '-Wno-bitwise-instead-of-logical')
clones = '''
  #include "simd/clones.h"
  CLONED(int, f, (int x), (x)) { return x; }
  int main(void) { return f(0); }
'''
clone_args = ['-DOVERHAUL_CLONES', '-mprefer-vector-width=512']
if get_option('vector') and host_machine.cpu_family() == 'x86_64'
  if cc.links(clones, args: clone_args, include_directories: include_directories('.'), name: 'AVX variants')
    c_args += clone_args
  endif
endif
if host_machine.system() == 'linux'  # the limited API makes a call into Python of every small step
  c_args += cc.get_supported_arguments('-fno-plt')
endif
if get_option('checks')
  c_args += cc.get_supported_arguments('-fsanitize=bounds-strict', '-fsanitize=float-cast-overflow')
endif

loops = static_library(
  'loops',
  sources,
  c_args: c_args,
  pic: true,
  gnu_symbol_visibility: 'hidden',
)

modules = []
inputs = []
outputs = ['library.c']
foreach layer, names : layers
  py.install_sources(layer / '__init__.py', subdir: 'overhaul/_ext' / layer)
  foreach name : names
    modules += layer / name
    outputs += name + '.c'
    inputs += layer / name + '.pyx'
    if fs.exists(layer / name + '.pxd')
      inputs += layer / name + '.pxd'
    endif
    if fs.exists(layer / name + '.pyi')
      py.install_sources(layer / name + '.pyi', subdir: 'overhaul/_ext' / layer)
    endif
  endforeach
endforeach

translator = meson.is_cross_build() ? find_program('python3', native: true) : py
translated = custom_target(
  'translate',
  output: outputs,
  depend_files: inputs + interfaces,
  command: [translator, files('translate.py'), '@OUTDIR@', get_option('checks').to_string(), modules],
)
py.extension_module(
  'library',
  translated,
  c_args: c_args + cc.get_supported_arguments('-Wno-unused-function', '-Wno-maybe-uninitialized'),
  include_directories: '../src/overhaul/include',
  link_with: loops,
  dependencies: libm,
  limited_api: '3.11',
  subdir: 'overhaul/_ext',
  install: true,
)
py.install_sources('__init__.py', subdir: 'overhaul/_ext')
