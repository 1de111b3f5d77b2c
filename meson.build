project(
  'overhaul',
  'c',
  'cython',
  meson_version: '>=1.3',
  # The limited API slows every short call, so only the portable wheel asks for it.
  default_options: ['buildtype=release', 'c_std=c11', 'python.allow_limited_api=false'],
)

py = import('python').find_installation(pure: false)

install_subdir(
  'src/overhaul',
  install_dir: py.get_install_dir(),
  exclude_directories: [
    '__pycache__',
    '_files/__pycache__',
    '_files/lives/__pycache__',
    'cli/__pycache__',
    'data/__pycache__',
    'models/__pycache__',
    'numerics/__pycache__',
    'plots/__pycache__',
  ],
)
subdir('_ext')
